using X2Stream.Aggregate.Rows;

namespace X2Stream.Sink;

/// <summary>
/// Where rows go. One thread at a time calls it. A failure is an <see cref="IOException"/> with a message for the user,
/// after
/// which only disposal is of use. Disposal delivers nothing more.
/// </summary>
internal interface IRowSink : IDisposable
{
    /// <summary>Takes a copy of the rows. Waits while the destination is behind.</summary>
    void Write(RowBatch rows);

    /// <summary>Sends what is buffered on its way. A live pipeline calls it several times a second.</summary>
    void Flush();

    /// <summary>Returns once every row written so far would survive a crash. Comes before a checkpoint.</summary>
    void Commit();

    /// <summary>Ends the output, and throws unless all of it was delivered.</summary>
    void Complete();
}
