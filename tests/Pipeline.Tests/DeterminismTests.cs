using X2Stream.Sink.Formats;

namespace X2Stream.Pipeline.Tests;

public sealed class DeterminismTests
{
    private static readonly Lazy<List<string>> Whole =
        new(() => Simulated.RowsOf(new MemoryStream(Simulated.Capture), new()));

    [Theory]
    [InlineData(FileFormat.Arrow)]
    [InlineData(FileFormat.Csv)]
    public void Any_number_of_threads_gives_the_same_bytes(FileFormat format)
    {
        using var folder = new TempFolder();
        foreach (int threads in new[] { 1, 2, 7 })
        {
            var options =
                new AnalysisOptions { Threads = threads, OutputFolder = folder[$"{threads}"], Format = format };
            Analysis.Run(new MemoryStream(Simulated.Capture), options, TestContext.Current.CancellationToken);
            foreach (string file in Directory.GetFiles(folder["1"]))
            {
                byte[] other = File.ReadAllBytes(Path.Combine(options.OutputFolder, Path.GetFileName(file)));
                Assert.True(
                    other.AsSpan().SequenceEqual(File.ReadAllBytes(file)), $"{file} differs on {threads} threads.");
            }
        }
    }

    [Theory]
    [InlineData(40)]
    [InlineData(3000)]
    [InlineData(500_000)]
    public void Any_split_of_the_input_into_segments_gives_the_same_rows(int longest) =>
        Assert.Equal(Whole.Value, Simulated.RowsOf(new Trickle(Simulated.Capture, longest), new() { Threads = 3 }));

    [Fact]
    public void Strict_adds_no_row_for_traffic_that_keeps_the_standard() =>
        Assert.Equal(Whole.Value, Simulated.RowsOf(new MemoryStream(Simulated.Capture), new() { Strict = true }));

    /// <summary>Gives its bytes in pieces of seeded lengths, as a pipe does.</summary>
    private sealed class Trickle(byte[] bytes, int longest) : MemoryStream(bytes)
    {
        private readonly Random _random = new(longest);

        // Every other read of a derived MemoryStream ends in this one.
        public override int Read(byte[] buffer, int offset, int count) =>
            base.Read(buffer, offset, Math.Min(count, 1 + _random.Next(longest)));

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            base.ReadAsync(buffer[..Math.Min(buffer.Length, longest)], cancellationToken);
    }
}
