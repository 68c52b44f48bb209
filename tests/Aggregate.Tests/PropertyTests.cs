using X2Stream.Aggregate.Findings;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Rows;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Decode.Readers;

namespace X2Stream.Aggregate.Tests;

/// <summary>The fast structures against plain references.</summary>
public sealed class PropertyTests
{
    private readonly Random _random = new(1);

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(null)]
    public void Vectors_add_to_the_same_prbs_as_a_loop(int? width)
    {
        int[] totals = new int[PrbMask.MaxPrbs], expected = new int[PrbMask.MaxPrbs];
        for (int round = 0; round < 500; round++)
        {
            bool[] flags = Flags(_random.Next(PrbMask.MaxPrbs + 1));
            int milliseconds = _random.Next(60_000);
            PrbMask mask = MaskOf(flags);
            if (width is null)
            {
                PrbTotals.Add(totals, mask, milliseconds);
            }
            else
            {
                Action<Span<int>, ulong, int> add = width == 128 ? PrbTotals.Add128 : PrbTotals.Add256;
                add(totals, mask.Low, milliseconds);
                add(totals.AsSpan(64), mask.High, milliseconds);
            }

            expected = [.. expected.Select((sum, prb) => sum + (flags.ElementAtOrDefault(prb) ? milliseconds : 0))];
            Assert.True(expected.AsSpan().SequenceEqual(totals), $"Round {round} differs.");
            int least = 1 + expected[_random.Next(expected.Length)];
            Assert.Equal(MaskOf(expected.Select(sum => sum >= least)), PrbTotals.AtLeast(totals, least));
        }
    }

    [Fact]
    public void The_merge_sort_is_a_stable_sort()
    {
        var sort = new MergeSort<Ranked>();
        for (int length = 0; length < 400; length++)
        {
            int disorder = 1 + _random.Next(length);
            Ranked[] items =
                [.. Enumerable.Range(0, length).Select(i => new Ranked((i + _random.Next(disorder)) / 4, i))];
            Ranked[] expected = [.. items.OrderBy(item => item.Rank)];
            sort.Sort(items);
            Assert.Equal(expected, items);
        }
    }

    [Fact]
    public void Pages_keep_every_item_in_its_place_as_they_grow()
    {
        var pages = new Pages<Ranked>();
        for (int i = 0; i < 300_000; i++)
        {
            pages.Ensure(i + 1);
            pages[i] = new Ranked(-i, i);
        }

        GC.Collect();
        Assert.DoesNotContain(Enumerable.Range(0, 300_000), i => pages[i] != new Ranked(-i, i));
        Assert.Throws<ArgumentOutOfRangeException>(() => pages.Slice(1, Pages<Ranked>.PageSize).Length);
    }

    [Fact]
    public void Flags_are_unpacked_at_any_offset_and_length()
    {
        for (int prbs = 1; prbs <= 130; prbs++)
        {
            for (int offset = 0; offset < 8; offset++)
            {
                bool[] flags = Flags(prbs);
                Assert.Equal(MaskOf(flags.Take(PrbMask.MaxPrbs)), PrbUnpacking.Flags(AmidNoise(flags, offset)));
            }
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Levels_are_unpacked_at_any_offset_and_length(bool portable)
    {
        for (int prbs = 1; prbs <= 110; prbs++)
        {
            for (int offset = 0; offset < 8; offset++)
            {
                int[] levels = _random.GetItems([0, 1, 2], prbs);
                BitSpan packed =
                    AmidNoise([.. levels.SelectMany(level => new[] { false, level == 2, level == 1 })], offset);
                Assert.Equal(
                    (MaskOf(levels.Select(level => level == 0)), MaskOf(levels.Select(level => level == 1))),
                    PrbUnpacking.Levels(packed, prbs, portable));
            }
        }
    }

    [Theory]
    [InlineData(8)]
    [InlineData(3000)]
    public void A_flat_map_behaves_as_a_dictionary(int keys)
    {
        FlatMap<long, int> map = new();
        Dictionary<long, int> expected = [];
        for (int step = 0; step < 40_000; step++)
        {
            long key = _random.Next(keys) * 0x1_0000_0001L;
            switch (_random.Next(2000))
            {
                case 0:
                    map.Clear();
                    expected.Clear();
                    break;
                case < 5:
                    map = Restored(map);
                    Assert.Equal(expected.OrderBy(entry => entry.Key), Entries(map).OrderBy(entry => entry.Key));
                    break;
                case < 800:
                    map.Remove(key);
                    expected.Remove(key);
                    break;
                default:
                    map.GetOrAdd(key) += step;
                    expected[key] = expected.GetValueOrDefault(key) + step;
                    break;
            }

            int found = map.Find(key);
            Assert.Equal(
                (expected.Count, expected.GetValueOrDefault(key, -1)), (map.Count, found < 0 ? -1 : map[found].Value));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(5000)]
    public void Histograms_merge_exactly_and_a_percentile_is_at_most_a_sixteenth_too_high(int count)
    {
        var histograms = new LatencyHistograms();
        Histogram whole = default, merged = default;
        var parts = new Histogram[3];
        int[] samples = [.. Enumerable.Range(0, count).Select(_ => _random.Next() >> _random.Next(31))];
        foreach (int sample in samples)
        {
            histograms.Add(ref whole, [LatencyBucket.Of(sample, 0)]);
            histograms.Add(ref parts[_random.Next(3)], [LatencyBucket.Of(sample, 0)]);
        }

        Array.ForEach(parts, part => histograms.Add(ref merged, histograms.Fold(part).ToArray()));
        Assert.Equal(histograms.Fold(whole).ToArray(), histograms.Fold(merged).ToArray());
        var latencies = new Latencies();
        latencies.Take(histograms.Fold(merged));
        int[] bounds = latencies.Bounds.ToArray();
        Assert.Equal(
            samples.CountBy(sample => bounds.First(bound => bound >= sample)).OrderBy(bucket => bucket.Key)
                .Select(bucket => bucket.Value),
            latencies.Counts.ToArray());
        Array.Sort(samples);
        foreach ((int? given, int percent) in new[] { (latencies.Median, 50), (latencies.Percentile95, 95) })
        {
            long exact = samples[(((count * percent) + 99) / 100) - 1];
            Assert.InRange(given.Value, exact, exact + (exact / 16));
        }
    }

    [Theory]
    [InlineData(0, 3, 0, 0.5615)]
    [InlineData(50, 100, 0.4038, 0.5962)]
    [InlineData(10, 10, 0.7225, 1)]
    public void The_bounds_are_those_of_the_wilson_interval(int count, int total, double lower, double upper)
    {
        Assert.Equal(lower, Confidence.Lower(count, total), 0.0001);
        Assert.Equal(upper, Confidence.Upper(count, total), 0.0001);
    }

    private static PrbMask MaskOf(IEnumerable<bool> flags) =>
        flags.Index().Aggregate(default(PrbMask), (mask, flag) => flag.Item ? mask.With(flag.Index) : mask);

    private static FlatMap<long, int> Restored(FlatMap<long, int> map)
    {
        using var stored = new MemoryStream();
        StateFormat.Write(stored, new StoredMap(map));
        stored.Position = 0;
        return StateFormat.Read<StoredMap>(stored).Map;
    }

    private static List<KeyValuePair<long, int>> Entries(FlatMap<long, int> map)
    {
        List<KeyValuePair<long, int>> entries = [];
        foreach (ref var entry in map)
        {
            entries.Add(new(entry.Key, entry.Value));
        }

        return entries;
    }

    private bool[] Flags(int count) => _random.GetItems([false, true], count);

    private BitSpan AmidNoise(bool[] bits, int offset)
    {
        bool[] all = [.. Flags(offset), .. bits, .. Flags(7)];
        byte[] bytes = [.. all.Chunk(8).Take((offset + bits.Length + 7) / 8)
            .Select(octet => (byte)octet.Aggregate(0, (value, bit) => (2 * value) + (bit ? 1 : 0)))];
        return new BitSpan(bytes, offset, bits.Length);
    }

    private readonly record struct Ranked(int Rank, int Place) : IOrdered<Ranked>
    {
        public bool IsBefore(in Ranked other) => Rank < other.Rank;
    }
}

[PolyType.GenerateShape]
internal sealed partial record StoredMap(FlatMap<long, int> Map);
