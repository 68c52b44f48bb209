using Apache.Arrow;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Ingest.Tests.Wire;
using static X2Stream.Ingest.Tests.Wire.Chunks;
using static X2Stream.Ingest.Tests.Wire.Files;
using static X2Stream.Ingest.Tests.Wire.Headers;

namespace X2Stream.Pipeline.Tests;

/// <summary>More attempts end at once than a micro-batch may hold. They leave in pieces, each once.</summary>
public sealed class BurstTests
{
    private const int Links = 16, Attempts = Links * 4096;

    [Theory]
    [InlineData(1, 1, "unknown")]
    [InlineData(3, 1, "unknown")]
    [InlineData(1, 30, "preparation_timeout")]
    public void Each_attempt_has_one_row_and_time_never_goes_back(int threads, int endSecond, string outcome)
    {
        List<string[]> rows = [];
        Analyse(threads, endSecond, batch => rows.AddRange(Simulated.Lines("", batch).Select(row => row.Split('|'))));

        Assert.Equal(Attempts, rows.Count);
        Assert.Equal(Attempts, rows.DistinctBy(row => row[0]).Count());
        Assert.Equal([outcome], rows.Select(row => row[3]).Distinct());
        Assert.Equal(rows.Select(row => row[1]).Order(StringComparer.Ordinal), rows.Select(row => row[1]));
    }

    [Fact]
    public void A_sink_that_fails_in_a_burst_ends_the_analysis() =>
        Assert.Throws<IOException>(() => Analyse(threads: 2, endSecond: 30, _ => throw new IOException("full")));

    private static void Analyse(int threads, int endSecond, Action<RecordBatch> additions)
    {
        IEnumerable<Timed> frames = Enumerable.Range(0, Attempts).Select(i => new Timed(i, Plain(
            10 + (i % Links), 2, 7 + (i % Links),
            Data(
                (1_000_000L * (i % Links)) + (i / Links),
                X2apMessage.Encode(MessageType.SgNBAdditionRequest, SgNBAdditionRequestIEs.MeNBUEX2APID(i / Links))))));

        // Attempts on a link that is seen from one side only are unknown.
        IEnumerable<Timed> replies = Enumerable.Range(0, Links).Select(link =>
            new Timed(Attempts + link, Plain(2, 10 + link, 107 + link, Heartbeat)));
        Timed[] end = [.. Enumerable.Range(0, 3).Select(i => new Timed(endSecond * Second, Plain(1, 2, 5, Heartbeat)))];
        Analysis.Run(new MemoryStream(Pcap([.. frames, .. replies, .. end])), new()
        {
            Threads = threads,
            OnBatch = (table, batch) => (table == "sgnb_additions" ? additions : null)?.Invoke(batch),
        });
    }
}
