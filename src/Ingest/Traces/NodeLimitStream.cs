using X2Stream.Ingest.Inputs;

namespace X2Stream.Ingest.Traces;

/// <summary>An XML reader keeps a whole tag or text in memory, so this bounds the bytes from one to the next.</summary>
internal sealed class NodeLimitStream(Stream stream) : ReadOnlyStream
{
    private const int MostBytes = 4 << 20;

    private int _sinceNode;

    public void NoteNode() => _sinceNode = 0;

    public override int Read(Span<byte> buffer)
    {
        int count = stream.Read(buffer);
        return (_sinceNode += count) <= MostBytes
            ? count
            : throw new InvalidDataException($"the XML has a tag or text of more than {MostBytes >> 20} MiB");
    }
}
