namespace X2Stream.Cli.Decoding;

/// <summary>
/// Writes the JSON lines of <c>decode</c>. The thread pool turns batches of messages into lines side by side, and
/// writes them in their order. A failure there is thrown by a later call.
/// </summary>
/// <param name="newBatch">Makes a batch with a decoder and a filter of its own.</param>
/// <param name="output">It is disposed with the printer.</param>
internal sealed class MessagePrinter(Func<MessageLines> newBatch, Stream output) : IDisposable
{
    private readonly int _mostQueued = 4 * Environment.ProcessorCount;
    private readonly Queue<(MessageLines Batch, Task Written)> _queued = [];
    private MessageLines _batch = newBatch();
    private Task _lastWrite = Task.CompletedTask;

    /// <summary>Prints a PDU that passes the filter, after the fields that say where it came from.</summary>
    public void Print(ReadOnlySpan<byte> pdu, in MessageOrigin origin)
    {
        _batch.Add(pdu, origin);
        if (_batch.IsFull)
        {
            Flush();
        }
    }

    public void PrintBadLine(long line, string error) => Print([], new MessageOrigin { Line = line, Error = error });

    /// <summary>Sends what it holds on its way.</summary>
    public void Flush()
    {
        if (_batch.IsEmpty)
        {
            return;
        }

        _lastWrite = WriteAfter(_lastWrite, _batch);
        _queued.Enqueue((_batch, _lastWrite));
        if (_queued.Count < _mostQueued && !_queued.Peek().Written.IsCompleted)
        {
            _batch = newBatch();
            return;
        }

        (_batch, Task written) = _queued.Dequeue();
        written.GetAwaiter().GetResult();
    }

    /// <summary>Waits until all is written.</summary>
    public void Complete()
    {
        Flush();
        _lastWrite.GetAwaiter().GetResult();
    }

    /// <summary>After <see cref="Complete"/>: what the user should know; nothing if all was plain.</summary>
    public List<string> Summary() => DecodeSummary.Of([_batch, .. _queued.Select(queued => queued.Batch)]);

    public void Dispose()
    {
        _lastWrite.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        output.Dispose();
    }

    private async Task WriteAfter(Task previous, MessageLines batch)
    {
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        ReadOnlyMemory<byte> lines = batch.Format();
        await previous.ConfigureAwait(false);
        output.Write(lines.Span);
    }
}
