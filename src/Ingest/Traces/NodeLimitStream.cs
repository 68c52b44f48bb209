using System.Buffers;
using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Traces;

/// <summary>
/// An XML reader keeps a whole tag or text in memory, so this bounds the bytes from one to the next. It also reads in
/// larger pieces than that reader asks for.
/// </summary>
internal sealed class NodeLimitStream(Stream stream) : ReadOnlyStream
{
    private const int MostBytes = 4 << 20;

    private byte[]? _piece = ArrayPool<byte>.Shared.Rent(64 << 10);
    private int _start, _end, _sinceNode;

    public void NoteNode() => _sinceNode = 0;

    public override int Read(Span<byte> buffer)
    {
        if (_start == _end)
        {
            (_start, _end) = (0, stream.Read(_piece));
        }

        int count = Math.Min(buffer.Length, _end - _start);
        _piece.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return (_sinceNode += count) <= MostBytes
            ? count
            : throw new InvalidDataException($"the XML has a tag or text of more than {MostBytes >> 20} MiB");
    }

    protected override void Dispose(bool disposing)
    {
        if (Interlocked.Exchange(ref _piece, null) is { } piece)
        {
            ArrayPool<byte>.Shared.Return(piece);
        }

        base.Dispose(disposing);
    }
}
