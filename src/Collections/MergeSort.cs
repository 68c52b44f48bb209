namespace X2Stream.Collections;

internal interface IOrdered<T>
{
    bool IsBefore(in T other);
}

/// <summary>
/// A stable sort that costs little on what is nearly in order. The library's sort calls a comparer for every pair when
/// it is compiled ahead of time, while this one has the comparison inlined.
/// </summary>
internal sealed class MergeSort<T>
    where T : unmanaged, IOrdered<T>
{
    private const int MostInserted = 12;

    private T[] _scratch = [];

    public void Sort(Span<T> items)
    {
        if (items.Length <= MostInserted)
        {
            Insert(items);
            return;
        }

        int half = items.Length / 2;
        Sort(items[..half]);
        Sort(items[half..]);
        if (items[half].IsBefore(items[half - 1]))
        {
            Growth.Ensure(ref _scratch, half);
            items[..half].CopyTo(_scratch);
            Merge(_scratch.AsSpan(0, half), items);
        }
    }

    private static void Insert(Span<T> items)
    {
        for (int next = 1; next < items.Length; next++)
        {
            if (items[next].IsBefore(items[next - 1]))
            {
                (T item, int place) = (items[next], next);
                for (; place > 0 && item.IsBefore(items[place - 1]); place--)
                {
                    items[place] = items[place - 1];
                }

                items[place] = item;
            }
        }
    }

    /// <summary>The second half is in its place at the end of the items, and what is left of it stays there.</summary>
    private static void Merge(ReadOnlySpan<T> firstHalf, Span<T> items)
    {
        for (int first = 0, second = firstHalf.Length, next = 0; first < firstHalf.Length; next++)
        {
            items[next] = second < items.Length && items[second].IsBefore(firstHalf[first])
                ? items[second++]
                : firstHalf[first++];
        }
    }
}
