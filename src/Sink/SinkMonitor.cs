using System.Collections.Concurrent;

namespace X2Stream.Sink;

/// <summary>
/// One sink's counters and notices. Any thread may read the former, and the latter come on any thread.
/// </summary>
internal sealed class SinkMonitor(Action<SinkNotice>? notify = null)
{
    private readonly ConcurrentDictionary<string, (long Rows, long Records)> _delivered = new();
    private long _deliveryErrors, _corruptSpoolFiles, _filesExpired, _pendingBytes, _spoolBytes;
    private volatile bool _isConnected, _isBlocked;

    /// <summary>Failed connections, refused records and failed writes to the spool.</summary>
    public long DeliveryErrors => Volatile.Read(ref _deliveryErrors);

    public long CorruptSpoolFiles => Volatile.Read(ref _corruptSpoolFiles);

    public long FilesExpired => Volatile.Read(ref _filesExpired);

    /// <summary>The records that are neither acknowledged nor in the spool.</summary>
    public long PendingBytes
    {
        get => Volatile.Read(ref _pendingBytes);
        set => Volatile.Write(ref _pendingBytes, value);
    }

    public long SpoolBytes
    {
        get => Volatile.Read(ref _spoolBytes);
        set => Volatile.Write(ref _spoolBytes, value);
    }

    /// <summary>Whether Kafka answers, and takes what it is sent.</summary>
    public bool IsConnected
    {
        get => _isConnected;
        set => _isConnected = value;
    }

    /// <summary>Whether the pipeline is held up because rows can be neither delivered nor spooled.</summary>
    public bool IsBlocked
    {
        get => _isBlocked;
        set => _isBlocked = value;
    }

    public long RowsDelivered(string table) => _delivered.GetValueOrDefault(table).Rows;

    /// <summary>The Kafka records acknowledged, or the files published.</summary>
    public long RecordsDelivered(string table) => _delivered.GetValueOrDefault(table).Records;

    public void CountDelivery(string table, long rows) => _delivered.AddOrUpdate(
        table, static (_, rows) => (rows, 1), static (_, sum, rows) => (sum.Rows + rows, sum.Records + 1), rows);

    public void CountDeliveryError() => Interlocked.Increment(ref _deliveryErrors);

    public void CountCorruptSpoolFile() => Interlocked.Increment(ref _corruptSpoolFiles);

    public void CountExpiredFile() => Interlocked.Increment(ref _filesExpired);

    public void Notify(NoticeKind kind, string message) => notify?.Invoke(new SinkNotice(kind, message));
}
