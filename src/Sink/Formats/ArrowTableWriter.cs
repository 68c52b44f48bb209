using System.Runtime.InteropServices;
using X2Stream.Aggregate.Rows;
using X2Stream.Sink.Columnar;

namespace X2Stream.Sink.Formats;

/// <summary>The Arrow IPC file format. A batch goes from its columns' buffers to the kernel in one call.</summary>
internal sealed class ArrowTableWriter(Table table, CodeTexts codeTexts) : TableWriter
{
    private readonly BatchBuilder _batch = new(table, codeTexts);
    private readonly ByteBuffer _framing = new();
    private readonly List<ReadOnlyMemory<byte>> _parts = [];
    private readonly List<IpcFraming.Block> _blocks = [];
    private FileStream _file = null!;

    public override void Start(FileStream file)
    {
        _file = file;
        _blocks.Clear();
        _framing.Clear();
        _framing.AddRange(IpcFraming.FileStart);
        _framing.AddRange<byte>(ArrowSchemas.MessageOf(table));
    }

    public override void Write(RowBatch rows)
    {
        for (int next = 0; next < rows.Count;)
        {
            next = _batch.Fill(rows, next, rows.Count);
            if (_batch.IsFull)
            {
                WriteBatch();
            }
        }
    }

    public override void Finish()
    {
        if (_batch.RowCount > 0)
        {
            WriteBatch();
        }

        IpcFraming.WriteFileEnd(table, CollectionsMarshal.AsSpan(_blocks), _framing);
        _file.Write(_framing.Span);
    }

    private void WriteBatch()
    {
        int headerStart = _framing.Length;
        int bodyLength = IpcFraming.WriteBatchHeader(_batch, _framing);
        _blocks.Add(new(_file.Position + headerStart, _framing.Length - headerStart, bodyLength));
        _parts.Clear();
        _parts.Add(_framing.Memory);
        IpcFraming.GatherBody(_batch, _parts);
        RandomAccess.Write(_file.SafeFileHandle, _parts, _file.Position);
        _file.Position += _framing.Length + bodyLength;
        _framing.Clear();
        _batch.Clear();
    }
}
