using X2Stream.Aggregate;
using X2Stream.Cli.Serving;
using X2Stream.Cli.Serving.Hosting;
using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Dashboard;
using X2Stream.Pipeline;
using X2Stream.Pipeline.Cluster;
using X2Stream.Pipeline.Reporting;
using X2Stream.Sink;
using X2Stream.Sink.Delivery;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Scaling;

/// <summary>A worker, with the outputs of <c>run</c>. Its page shows the eNBs of its own partitions.</summary>
internal sealed class AggregateService : Service
{
    private readonly WorkerOptions _options;
    private readonly AnalysisSettings _settings;
    private readonly KafkaSettings _kafka;
    private readonly TableOutputs _outputs;
    private readonly ServiceLog _log;
    private readonly DiagnosisLog _diagnosis;
    private IRowSink? _sink;
    private Worker? _worker;

    public AggregateService(
        WorkerOptions options, AnalysisOptions analysis, KafkaSettings kafka, TableOutputs outputs, ServiceLog log)
    {
        (_options, _kafka, _outputs, _log) = (options, kafka, outputs, log);
        _settings = analysis.ToSettings(warning => log.Warn("inventory", warning));
        _diagnosis = new DiagnosisLog(log, () => AnalysisDiagnosis.Losses(Count()));
        outputs.Prepare($"A worker of {options.Group}", _settings.Inventory);
    }

    public override PageSource? Page => _outputs.Page;

    public override string? Obstacle => _outputs.Obstacle ?? (_worker!.IsAssigned ? null : "joining the group");

    public override IEnumerable<string> Remarks => _outputs.Remarks;

    private IEnumerable<PartitionTask> FirstStage => _worker!.Tasks.Where(task => task.IsFirstStage);

    public override void Open(MetricSet metrics, CancellationToken stopping)
    {
        _sink = _outputs.Open(new DeliveryOptions { Stopping = stopping, Monitor = _log.Monitor() }, _log);
        _worker = new Worker(_settings, _kafka, _options, _sink, warning => _log.Warn("worker", warning))
        {
            Monitor = _log.Monitor(),
            Assigned = partitions =>
                _log.Info("assigned", $"This worker owns {partitions} partitions.", ("partitions", partitions)),
        };
    }

    public override int Run(CancellationToken stopping)
    {
        _worker!.Run(stopping);
        _sink!.Complete();
        _diagnosis.Write();
        WorkerCounters counts = _worker.Counters;
        _log.Info(
            "stopped",
                $"Stopped after {counts.Events} events in {counts.Records} records; {counts.LateEvents} came too late.",
            ("events", counts.Events), ("late_events", counts.LateEvents));
        return counts.DuplicateProbeGaps > 0 && !stopping.IsCancellationRequested
            ? throw new IOException("Events were lost, because two probes share a name. `gaps` has the name and times.")
            : ExitCode.Success;
    }

    public override void Measure(MetricSet metrics)
    {
        WorkerCounters counts = _worker!.Counters;
        metrics.Counter("event_records", "Records of events read, by both stages.", counts.Records);
        metrics.Counter("event_bytes", "Their size.", counts.Bytes);
        metrics.Counter("events", "Events from probes that were aggregated.", counts.Events);
        metrics.Counter("repeated_batches", "Batches that had come before, and counted once.", counts.RepeatedBatches);
        metrics.Counter("late_events", "Events that came after their probe was left out.", counts.LateEvents);
        metrics.Counter("late_rows", "Rows left out because an earlier end had closed their window.", counts.LateRows);
        metrics.Counter("damaged_records", "Records that could not be read.", counts.DamagedRecords);
        metrics.Counter("foreign_records", "Records of probes that are not in --probes.", counts.ForeignRecords);
        metrics.Counter("lost_records", "Records that Kafka deleted before the group read them.", counts.LostRecords);
        metrics.Counter("unknown_events", "Events of kinds that only a later release knows.", counts.UnknownEvents);
        metrics.Counter("other_window_records", "Records of probes with another --window.", counts.OtherWindowRecords);
        metrics.Counter("duplicate_probe_gaps", "Gaps from two probes with one name.", counts.DuplicateProbeGaps);
        metrics.Counter("snapshots", "States of partitions written to Kafka.", counts.Snapshots);
        metrics.Gauge("partitions", "Partitions that this worker owns.", _worker.Tasks.Count());
        foreach (string probe in _options.Probes)
        {
            metrics.Gauge(
                "probe_silent", "Whether windows close without the probe.", IsLeftOut(probe), ("probe", probe));
            metrics.Gauge("probe_waiting_bytes", "Its events that wait for other probes.",
                QueuesOf(probe).Sum(queue => queue.WaitingBytes), ("probe", probe));
        }

        metrics.Measure(Count());
        metrics.Measure(_settings.Memory);
        metrics.MeasureClock(FirstStage.Min(task => task.Clock));
        _outputs.Measure(metrics);
    }

    public override void Tick()
    {
        _diagnosis.Tick();
        Page?.Feed = new FeedHealth
        {
            ReadsFrames = false,
            Counters = [new("events", _worker!.Counters.Events), new("late_events", _worker.Counters.LateEvents)],
            Diagnosis =
            [
                .. _options.Probes.Where(IsLeftOut).Select(
                    probe => $"The probe {probe} is silent, so its links are missing."),
                .. AnalysisDiagnosis.Losses(Count()),
            ],
            ClockUs = FirstStage.Min(task => task.Clock),
            SinceLastFrame = _worker.SinceLastRecord,
        };
    }

    public override void Dispose() => _sink?.Dispose();

    private IEnumerable<ProducerQueue> QueuesOf(string probe) =>
        FirstStage.SelectMany(task => task.Producers).Where(queue => queue.Name == probe);

    private bool IsLeftOut(string probe) => QueuesOf(probe).Any(queue => queue.IsLeftOut);

    private Counters Count()
    {
        var sum = new Counters();
        _worker!.Tasks.ToList().ForEach(task => sum.Add(task.Stage.Counters));
        return sum;
    }
}
