using X2Stream.Sink.Kafka;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// Everything that Kafka has not acknowledged, oldest first: parcels in the spool, then parcels in memory. The
/// pipeline's thread adds and spools; the courier's thread takes and removes.
/// </summary>
internal sealed class ParcelQueue(Spool? spool, ValuePool pool, SinkMonitor monitor)
{
    private const int FullParcelBytes = 2 << 20;

    private readonly object _gate = new();
    private readonly Queue<Parcel> _parcels = new(spool?.Found.Select(file => new Parcel { File = file }) ?? []);
    private readonly Queue<Parcel> _unspooled = [];
    private Parcel? _newest;
    private bool _isClosed;

    public void Add(KafkaRecord record)
    {
        lock (_gate)
        {
            if (_newest is not { IsTaken: false, File: null, SizeBytes: < FullParcelBytes })
            {
                _newest = new Parcel { Records = [] };
                _parcels.Enqueue(_newest);
                _unspooled.Enqueue(_newest);
                Monitor.PulseAll(_gate);
            }

            _newest.Records!.Add(record);
            _newest.SizeBytes += SizeOf(record);
            monitor.PendingBytes += SizeOf(record);
        }
    }

    /// <summary>Moves the parcels in memory to the spool, until it is full.</summary>
    /// <returns>Whether all are there.</returns>
    /// <exception cref="IOException">The spool cannot be written; what is not in it stays in memory.</exception>
    public bool TrySpool(bool beyondLimit)
    {
        lock (_gate)
        {
            while (_unspooled.TryPeek(out Parcel? parcel))
            {
                if ((parcel.File = spool!.TryWrite(parcel.Records!, beyondLimit)) is null)
                {
                    return false;
                }

                _unspooled.Dequeue();
                monitor.PendingBytes -= parcel.SizeBytes;
                if (!parcel.IsTaken)
                {
                    Release(parcel);
                }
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
            return _parcels.Count == 0 || (Monitor.Wait(_gate, timeout) && _parcels.Count == 0);
        }
    }

    /// <summary>The oldest parcel, with its records; it stays the oldest until removed. Null if none came.</summary>
    public Parcel? Take(TimeSpan timeout)
    {
        Parcel? parcel;
        lock (_gate)
        {
            if (_parcels.Count == 0 && !_isClosed)
            {
                Monitor.Wait(_gate, timeout);
            }

            if (!_parcels.TryPeek(out parcel))
            {
                return null;
            }

            parcel.IsTaken = true;
        }

        parcel.Records ??= spool!.Read(parcel.File!);
        return parcel;
    }

    /// <summary>Forgets the oldest parcel, all of which Kafka has acknowledged.</summary>
    public void RemoveTaken()
    {
        lock (_gate)
        {
            Parcel parcel = _parcels.Dequeue();
            if (parcel.File is null)
            {
                _unspooled.Dequeue();
                monitor.PendingBytes -= parcel.SizeBytes;
            }
            else
            {
                spool!.Remove(parcel.File);
            }

            Release(parcel);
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

    private void Release(Parcel parcel)
    {
        foreach (KafkaRecord record in parcel.Records!)
        {
            if (record.IsPooled)
            {
                pool.Return(record.Value);
            }
        }

        parcel.Records = null;
    }
}
