using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// Everything that Kafka has not acknowledged, oldest first: batches in the spool, then batches in memory. The
/// pipeline's thread adds and spools; the sender's thread takes and removes.
/// </summary>
internal sealed class SendQueue(Spool? spool, SinkMonitor monitor)
{
    private const int FullBatchBytes = 2 << 20;

    private readonly object _gate = new();
    private readonly Queue<Batch> _batches = new(spool?.Found.Select(file => new Batch { File = file }) ?? []);
    private readonly Queue<Batch> _unspooled = [];
    private Batch? _newest;
    private bool _isClosed;

    public void Add(KafkaRecord record)
    {
        lock (_gate)
        {
            if (_newest is not { IsTaken: false, File: null, SizeBytes: < FullBatchBytes })
            {
                _newest = new Batch { Records = [] };
                _batches.Enqueue(_newest);
                _unspooled.Enqueue(_newest);
                Monitor.PulseAll(_gate);
            }

            _newest.Records!.Add(record);
            _newest.SizeBytes += SizeOf(record);
            monitor.PendingBytes += SizeOf(record);
        }
    }

    /// <summary>Moves the batches in memory to the spool, until it is full.</summary>
    /// <returns>Whether all are there.</returns>
    /// <exception cref="IOException">The spool cannot be written; what is not in it stays in memory.</exception>
    public bool TrySpool(bool beyondLimit)
    {
        lock (_gate)
        {
            while (_unspooled.TryPeek(out Batch? batch))
            {
                if ((batch.File = spool!.TryWrite(batch.Records!, beyondLimit)) is null)
                {
                    return false;
                }

                _unspooled.Dequeue();
                monitor.PendingBytes -= batch.SizeBytes;
                batch.Records = batch.IsTaken ? batch.Records : null;
            }

            return true;
        }
    }

    /// <summary>Waits a while for no more than so many bytes to be in memory alone.</summary>
    public bool WaitForPending(long maxBytes, TimeSpan timeout)
    {
        lock (_gate)
        {
            return monitor.PendingBytes <= maxBytes
                || (Monitor.Wait(_gate, timeout) && monitor.PendingBytes <= maxBytes);
        }
    }

    public bool WaitForEmpty(TimeSpan timeout)
    {
        lock (_gate)
        {
            return _batches.Count == 0 || (Monitor.Wait(_gate, timeout) && _batches.Count == 0);
        }
    }

    /// <summary>The records of the oldest batch, which stays the oldest until removed. Or null.</summary>
    public List<KafkaRecord>? Take(TimeSpan timeout)
    {
        Batch? batch;
        lock (_gate)
        {
            if (_batches.Count == 0 && !_isClosed)
            {
                Monitor.Wait(_gate, timeout);
            }

            if (!_batches.TryPeek(out batch))
            {
                return null;
            }

            batch.IsTaken = true;
        }

        return batch.Records ??= spool!.Read(batch.File!);
    }

    /// <summary>Forgets the oldest batch, all of which Kafka has acknowledged.</summary>
    public void RemoveTaken()
    {
        lock (_gate)
        {
            Batch batch = _batches.Dequeue();
            if (batch.File is null)
            {
                _unspooled.Dequeue();
                monitor.PendingBytes -= batch.SizeBytes;
            }
            else
            {
                spool!.Remove(batch.File);
            }

            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>Ends the waits in <see cref="Take"/>.</summary>
    public void Close()
    {
        lock (_gate)
        {
            _isClosed = true;
            Monitor.PulseAll(_gate);
        }
    }

    /// <summary>With an allowance for the objects around it, so that tiny records are bounded too.</summary>
    private static int SizeOf(KafkaRecord record) => record.Value.Length + 128;

    /// <summary>Consecutive records that are sent together, and spooled together as one file.</summary>
    private sealed class Batch
    {
        /// <summary>Null while they are only in the spool.</summary>
        public List<KafkaRecord>? Records { get; set; }

        /// <summary>The size of the records that were added in memory.</summary>
        public long SizeBytes { get; set; }

        public SpoolEntry? File { get; set; }

        /// <summary>Whether the sender has it, after which it takes no more records.</summary>
        public bool IsTaken { get; set; }
    }
}
