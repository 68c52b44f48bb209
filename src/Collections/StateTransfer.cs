using System.Runtime.InteropServices;

namespace X2Stream.Collections;

/// <summary>
/// Saves or loads state, so that each class lists its fields once for both. Structs are stored as their bytes: a change
/// to a stored struct or to the order of transfers needs a new <see cref="Version"/> and a migration.
/// </summary>
internal sealed class StateTransfer
{
    public const int Version = 1;

    private readonly Stream _stream;

    private StateTransfer(Stream stream, bool loading)
    {
        _stream = stream;
        Loading = loading;
        int version = Pass(Version);
        if (version != Version)
        {
            throw new InvalidDataException($"The state has format version {version}; this release reads {Version}.");
        }
    }

    private StateTransfer(Stream stream) => (_stream, Loading) = (stream, true);

    public Stream Stream => _stream;

    public bool Loading { get; }

    public static StateTransfer Save(Stream stream) => new(stream, loading: false);

    public static StateTransfer Load(Stream stream) => new(stream, loading: true);

    public static byte[] Save(Action<StateTransfer> transfer)
    {
        using var stream = new MemoryStream();
        transfer(Save(stream));
        return stream.ToArray();
    }

    public static void Load(byte[] saved, Action<StateTransfer> transfer) => transfer(Load(new MemoryStream(saved)));

    /// <summary>Loads from a stream whose version has been read.</summary>
    public static StateTransfer Continue(Stream stream) => new(stream);

    public void Value<T>(ref T value)
        where T : unmanaged => Values(new Span<T>(ref value));

    /// <summary>Saves a value and returns it, or returns the one loaded.</summary>
    public T Pass<T>(T value)
        where T : unmanaged
    {
        Value(ref value);
        return value;
    }

    public void Values<T>(Span<T> values)
        where T : unmanaged
    {
        if (Loading)
        {
            _stream.ReadExactly(MemoryMarshal.AsBytes(values));
        }
        else
        {
            _stream.Write(MemoryMarshal.AsBytes(values));
        }
    }

    /// <summary>The first <paramref name="count"/> items of a growing array.</summary>
    public void Prefix<T>(ref T[] items, ref int count)
        where T : unmanaged
    {
        Value(ref count);
        Growth.Ensure(ref items, count);
        Values(items.AsSpan(0, count));
    }

    public void Array<T>(ref T[] items)
        where T : unmanaged
    {
        int length = Pass(items.Length);
        if (Loading)
        {
            items = length == 0 ? [] : new T[length];
        }

        Values(items.AsSpan());
    }

    public void List<T>(List<T> items)
        where T : unmanaged
    {
        CollectionsMarshal.SetCount(items, Pass(items.Count));
        Values(CollectionsMarshal.AsSpan(items));
    }

    /// <summary>A dictionary of objects, each of which <paramref name="transfer"/> saves or fills.</summary>
    public void Objects<TKey, TValue>(Dictionary<TKey, TValue> items, Action<TValue> transfer)
        where TKey : unmanaged
        where TValue : class, new()
    {
        TKey[] keys = [.. items.Keys];
        Array(ref keys);
        foreach (TKey key in keys)
        {
            transfer(Loading ? items[key] = new TValue() : items[key]);
        }
    }
}
