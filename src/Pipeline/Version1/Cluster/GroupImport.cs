using X2Stream.Aggregate;
using X2Stream.Aggregate.Events;
using X2Stream.Pipeline.Cluster;
using X2Stream.Pipeline.Version1.Enbs;

namespace X2Stream.Pipeline.Version1.Cluster;

/// <summary>
/// Turns a group's snapshots into the states of its tasks. Version 1 kept many findings on other partitions than those
/// that judge them today, and tasks of one stage cannot speak to each other. So each worker reads the findings of the
/// whole group, with the verdicts that were on their way, and each task takes its own.
/// </summary>
/// <param name="snapshots">The group's. Those of the second stage are numbered behind those of the first.</param>
/// <param name="producers">The tasks of the first stage.</param>
/// <param name="neighbourhood">The topic between the stages.</param>
/// <param name="warn">Hears of findings that are lost.</param>
internal sealed class GroupImport(SnapshotStore snapshots, int producers, EventTopic neighbourhood, Action<string> warn)
{
    private OldFindings? _findings;

    public TaskState Read(int number, Stream snapshot)
    {
        TaskState state = SnapshotImport.Read(new Reader(snapshot), isFirstStage: number < producers, new());
        if (state.Neighbourhood is { } own)
        {
            (_findings ??= Gather()).HandTo(own.Findings, number - producers, neighbourhood.Partitions);
        }

        return state;
    }

    private OldFindings Gather()
    {
        var findings = new OldFindings();
        for (int partition = 0; partition < neighbourhood.Partitions; partition++)
        {
            if (snapshots.Find(producers + partition, mostVersion: 1) is { } snapshot)
            {
                using Stream bytes = snapshot.Open();
                TaskState state = SnapshotImport.Read(new Reader(bytes), isFirstStage: false, findings);
                AddVerdicts(partition, state, findings);
            }
            else
            {
                warn($"Kafka no longer has the snapshot of {neighbourhood.Name} [{partition}] from before the upgrade. "
                    + "A finding that was open there may lack its closing row.");
            }
        }

        return findings;
    }

    /// <summary>All of them come before the first record of a later version. A task will report any hole.</summary>
    private void AddVerdicts(int partition, TaskState state, OldFindings findings)
    {
        Dictionary<string, ProducerQueue> queues = state.Producers.ToDictionary(
            each => each.Key, each => new ProducerQueue(each.Key, each.Value, new WorkerCounters(), (_, _) => { }));
        foreach (EventRecord record in snapshots.ReadFrom(neighbourhood, partition, state.Offset)
            .Select(EventRecord.Read).OfType<EventRecord>().TakeWhile(record => record.Version == 1))
        {
            queues.GetValueOrDefault(record.Producer)?.Accept(record, offset: 0);
        }

        foreach (ProducerQueue queue in queues.Values)
        {
            queue.Close();
            foreach (WaitingBatch batch in queue.Waiting)
            {
                OldFindings sent = VerdictsIn(batch);
                long from = Math.Max(batch.NotBefore, state.Done);
                findings.Verdicts.AddRange(sent.Verdicts.Where(each => each.Time >= from).Select(AtWindowEnd));
                findings.Hints.AddRange(sent.Hints.Where(each => each.Time >= from).Select(AtWindowEnd));
            }
        }

        // They are sent in a window's last instant, or at the end of the input.
        (long, T) AtWindowEnd<T>((long Time, T Value) sent) =>
            (Math.Max(sent.Time, AnalysisSettings.Floor(sent.Time + 1, state.Window)), sent.Value);
    }

    private static OldFindings VerdictsIn(WaitingBatch batch)
    {
        var sent = new OldFindings();
        try
        {
            EventImport.Read(batch.Parts, new EventBatch(), sent);
        }
        catch (Exception error) when (error is ZstdSharp.ZstdException or InvalidDataException)
        {
            // The partition's task marks the batch as a gap.
        }

        return sent;
    }
}
