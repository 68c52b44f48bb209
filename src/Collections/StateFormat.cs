using System.Buffers;
using System.IO.Pipelines;
using Nerdbank.MessagePack;
using PolyType;

namespace X2Stream.Collections;

/// <summary>
/// The format of checkpoints, snapshots and events: MessagePack, with every object a map from its members' names. A
/// reader skips the names that it does not know and leaves the missing ones as they were made, so adding or removing a
/// member needs no migration. Renaming one loses its value, and an enumeration is stored by its numbers.
/// </summary>
/// <remarks>
/// Public fields are stored, and public properties that have <c>set</c> or <c>init</c>. A test fails on any other field
/// of a stored type, unless it has <c>[PropertyShape(Ignore = true)]</c>.
/// </remarks>
internal static class StateFormat
{
    public const int Version = 2;

    public static void Write<T>(IBufferWriter<byte> bytes, object state, ITypeShape<T> shape)
    {
        var writer = new MessagePackWriter(bytes);
        Converters.Of(shape).Write(ref writer, state);
        writer.Flush();
    }

    public static void Write<T>(Stream stream, T state)
        where T : class, IShapeable<T> => Write(new StreamOutput(stream), state, T.GetTypeShape());

    /// <exception cref="InvalidDataException">The bytes hold no such state.</exception>
    public static T Read<T>(ReadOnlySequence<byte> bytes, ITypeShape<T> shape)
    {
        try
        {
            var reader = new MessagePackReader(bytes);
            return (T?)Converters.Of(shape).Read(ref reader) ?? throw new InvalidDataException("it is empty");
        }
        catch (Exception error) when (error is MessagePackSerializationException or EndOfStreamException
            or OverflowException or ArgumentException)
        {
            throw new InvalidDataException($"it is corrupt ({error.Message})", error);
        }
    }

    /// <summary>Reads the rest of the stream.</summary>
    /// <exception cref="InvalidDataException">It holds no such state.</exception>
    public static T Read<T>(Stream stream)
        where T : IShapeable<T>
    {
        var rest = new Pipe(new PipeOptions(pauseWriterThreshold: 0));
        for (int read; (read = stream.Read(rest.Writer.GetSpan())) > 0;)
        {
            rest.Writer.Advance(read);
        }

        rest.Writer.Complete();
        rest.Reader.TryRead(out ReadResult all);
        T state = Read(all.Buffer, T.GetTypeShape());
        rest.Reader.Complete();
        return state;
    }

    /// <summary>Writes each piece as it is done, since all the bytes would take as much room as their state.</summary>
    private sealed class StreamOutput(Stream stream) : IBufferWriter<byte>
    {
        private byte[] _piece = new byte[1 << 14];

        public void Advance(int count) => stream.Write(_piece, 0, count);

        public Memory<byte> GetMemory(int sizeHint = 0)
        {
            Growth.Ensure(ref _piece, sizeHint);
            return _piece;
        }

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
