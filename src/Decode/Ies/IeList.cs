using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace X2Stream.Decode;

/// <summary>
/// An IE container, an extension container or a list of single containers: all are a count and then IEs.
/// An absent one is empty. It ends at the first error of the message.
/// </summary>
internal readonly ref struct IeList(PerReader first, int count)
{
    private readonly PerReader _first = first;

    public int Count { get; } = count;

    /// <summary>
    /// Reads no IE until it is enumerated. The reader comes by reference, as reading the count moves it.
    /// </summary>
    public static IeList Open(scoped ref PerReader reader, int count) => new(reader, count);

    /// <summary>Steps over the IEs by their lengths.</summary>
    public static IeList Read(scoped ref PerReader reader, int count)
    {
        var list = new IeList(reader, count);
        IeField field = default;
        for (; count > 0 && !reader.Failed; count--)
        {
            field.Fill(ref reader);
        }

        return list;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Enumerator GetEnumerator() => new(_first, Count);

    /// <summary>Finds the value of the first IE with an id.</summary>
    public bool TryFind(int id, out PerReader value)
    {
        foreach (IeField field in this)
        {
            if (field.Id == id)
            {
                value = field.Value;
                return true;
            }
        }

        value = default;
        return false;
    }

    internal ref struct Enumerator(PerReader reader, int left)
    {
        private PerReader _reader = reader;
        private int _left = left;
        private IeField _current;

        /// <summary>By reference, since copying what was just written field by field stalls the processor.</summary>
        [UnscopedRef]
        public readonly ref readonly IeField Current => ref _current;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            if (--_left < 0)
            {
                return false;
            }

            _current.Fill(ref _reader);
            return !_reader.Failed;
        }
    }
}
