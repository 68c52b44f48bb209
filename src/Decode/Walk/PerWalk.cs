using System.Runtime.CompilerServices;

namespace X2Stream.Decode;

/// <summary>The parts of a walk that are the same for every type.</summary>
internal static class PerWalk
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Container<TVisitor>(scoped ref PerReader reader, int count, IeSet set, ref TVisitor visitor)
        where TVisitor : struct, IPerVisitor
    {
        IeTally tally = default;
        visitor.BeginList();
        for (; count > 0 && Next(ref reader, set, ref tally, ref visitor); count--)
        {
        }

        visitor.EndList();
        if (!reader.Failed)
        {
            visitor.EndContainer(set, in tally);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void SingleIes<TVisitor>(scoped ref PerReader reader, int count, IeSet set, ref TVisitor visitor)
        where TVisitor : struct, IPerVisitor
    {
        visitor.BeginList();
        for (; count > 0 && SingleIe(ref reader, set, ref visitor); count--)
        {
        }

        visitor.EndList();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool SingleIe<TVisitor>(scoped ref PerReader reader, IeSet set, ref TVisitor visitor)
        where TVisitor : struct, IPerVisitor
    {
        IeTally alone = default;
        return Next(ref reader, set, ref alone, ref visitor);
    }

    /// <summary>The extension additions of a SEQUENCE (X.691 19.7 to 19.9).</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Additions<TVisitor>(scoped ref PerReader reader, ref TVisitor visitor)
        where TVisitor : struct, IPerVisitor
    {
        BitSpan present = reader.ReadAdditionBitmap();
        for (int index = 0; index < present.Length && !reader.Failed; index++)
        {
            if (present[index])
            {
                visitor.UnknownAddition(index, reader.ReadOctets());
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Next<TVisitor>(scoped ref PerReader reader, IeSet set, ref IeTally tally, ref TVisitor visitor)
        where TVisitor : struct, IPerVisitor
    {
        IeField field = default;
        field.Fill(ref reader);
        if (reader.Failed)
        {
            return false;
        }

        visitor.Ie(ref field, set, ref tally);
        return true;
    }
}
