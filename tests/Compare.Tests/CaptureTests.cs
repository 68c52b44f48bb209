using X2Stream.Compare.Captures;
using X2Stream.Compare.InProcess;
using X2Stream.Ingest;
using X2Stream.Ingest.Accounting;
using X2Stream.Simulate;

namespace X2Stream.Compare.Tests;

public sealed class CaptureTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Every_message_of_a_repeated_capture_counts(bool midAssociation)
    {
        SimulationResult once = Simulate(midAssociation);
        RepeatedCapture.Write(_folder["in"], copies: 10, _folder["out"]);
        FeedCounters counters = Count(_folder["out"]);
        Assert.Equal((10 * once.Frames, 10 * once.Messages), (counters.Frames, counters.X2apMessages));
    }

    [Fact]
    public void Every_whole_message_of_a_flood_counts() => Assert.All(Enum.GetValues<FloodForm>(), form =>
    {
        FloodCapture.Write([[0, 7, 0, 3, 0, 0, 0]], form, 500, _folder["flood"]);
        FeedCounters counters = Count(_folder["flood"]);
        Assert.Equal(form == FloodForm.Fragments ? 0 : 500, counters.X2apMessages);
        Assert.Equal(form == FloodForm.OneLink ? 1 : 500, counters.Associations);
    });

    [Fact]
    public void A_slice_has_the_frames_asked_for_and_leaves_out_the_start()
    {
        Simulate();
        CaptureFrames.WriteSlice(_folder["in"], frames: 100, _folder["out"]);
        Assert.Equal(100, Count(_folder["out"]).Frames);
        Assert.True(Count(_folder["out"]).FirstTime > Count(_folder["in"]).FirstTime);
    }

    [Fact]
    public void A_capture_of_five_messages_has_five()
    {
        Simulate();
        CaptureFrames.WriteMessages(_folder["in"], messages: 5, _folder["out"]);
        Assert.Equal(5, Count(_folder["out"]).X2apMessages);
    }

    [Fact]
    public void Held_PDUs_that_do_not_decode_are_counted()
    {
        Simulate();
        using Feed feed = Feed.FromPaths([_folder["in"]]);
        List<byte[]> sample = HeldPdus.Sample(feed, most: 50);
        var pdus = new HeldPdus([.. sample, sample[0][..^3]]);
        pdus.DecodeAll();
        Assert.Equal((51, 1), (pdus.Count, pdus.Failures));
    }

    private static FeedCounters Count(string capture)
    {
        using Feed feed = Feed.FromPaths([capture]);
        while (feed.Read() is { } batch)
        {
            batch.Release();
        }

        return feed.Counters;
    }

    private SimulationResult Simulate(bool midAssociation = false)
    {
        using FileStream file = File.Create(_folder["in"]);
        return new Simulation(new SimulationOptions
        {
            Enbs = 9,
            Duration = TimeSpan.FromSeconds(30),
            Faults = [],
            MidAssociation = midAssociation,
        }).Write(file);
    }
}
