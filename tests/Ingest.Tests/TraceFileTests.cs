using System.Text;
using X2Stream.Ingest.Live;

namespace X2Stream.Ingest.Tests;

public sealed class TraceFileTests : IDisposable
{
    private static readonly string Two = Session("0A", Message("1.5", "01"), Message("2", "02"));

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Messages_come_by_time_and_then_in_the_files_order_until_the_last_record_of_any_protocol()
    {
        var outcome = Outcome.Of(Trace(
            Session("0A", Message("0.010", "01"), Message("30", "05"), Message("60", "FF", "S1AP"))
            + Session("0B", Message("0.010", "02", "x2ap"), Message("0.010", "03"), Message("0,02", "0x04"))));

        Assert.Equal(
            [(10, 10, "01"), (10, 11, "02"), (10, 11, "03"), (20, 11, "04"), (30_000, 10, "05")],
            outcome.Traced.Select(each => (each.Time / Ms, each.Origin.Session, each.Message)));
        Assert.Equal(60 * Second, outcome.Clock);
    }

    [Theory]
    [InlineData("utf-8", "")]
    [InlineData("utf-8", "\uFEFF")]
    [InlineData("utf-8", "\r\n ")]
    [InlineData("utf-16", "\uFEFF")]
    [InlineData("utf-16BE", "\uFEFF")]
    public void Any_usual_encoding_is_read(string encoding, string start) =>
        Assert.Equal(2, Outcome.Of(Encoding.GetEncoding(encoding).GetBytes(start + TraceText(Two))).Traced.Count);

    [Fact]
    public void No_entity_is_read()
    {
        File.WriteAllText(_folder["outside"], "03");
        string text = TraceText(Two + Session("0B", Message("3", "&outside;"))).Replace(
            "?>", $"?><!DOCTYPE traceCollecFile [<!ENTITY outside SYSTEM '{new Uri(_folder["outside"])}'>]>");
        var outcome = Outcome.Of(Encoding.UTF8.GetBytes(text));

        Assert.Equal(["01", "02"], outcome.Traced.Select(each => each.Message));
        Assert.Contains("entity", Assert.Single(outcome.Failures).Cause);
    }

    [Fact]
    public void A_cut_trace_is_read_with_a_warning()
    {
        byte[] trace = Trace(Two);
        var outcome = Outcome.Of(trace[..(trace.AsSpan().IndexOf(">02<"u8) + 2)]);

        Assert.Equal(["01"], outcome.Traced.Select(each => each.Message));
        Assert.Empty(outcome.Failures);
        Assert.Contains("cut off", Assert.Single(outcome.Warnings));
    }

    [Fact]
    public void A_message_without_bytes_or_time_is_told_of()
    {
        var outcome = Outcome.Of(Trace(Session("1", Message("1", "no hex"), Message("soon", "02"))));

        Assert.Equal([(Second, "02")], outcome.Traced.Select(each => (each.Time, each.Message)));
        Assert.Equal(2, outcome.Warnings.Count);
    }

    [Fact]
    public void A_trace_beside_its_archive_counts_once()
    {
        File.WriteAllBytes(_folder["B20231115.0613+0800-eNodeB.411.xml"], Trace(Two));
        File.WriteAllBytes(_folder["export.zip"], Zip(("B20231115.0613+0800-eNodeB.411.xml", Trace(Two))));
        var outcome = Outcome.Of(Feed.FromPaths([_folder.Path]));

        Assert.Equal(2, outcome.Traced.Count);
        Assert.Contains("the same records as", Assert.Single(outcome.Warnings));
    }

    [Fact]
    public void A_watched_folder_waits_for_the_other_traces_of_a_period_and_for_the_rest_of_a_file()
    {
        using var run = new LiveRun(LiveRun.Listening with { Listen = [], Watch = [_folder.Path] });
        byte[] zip = Zip(("trace.xml", Trace(Session("1", Message("1", "00"), Message("800", "04")), enb: 412)));
        File.WriteAllBytes(_folder["first"], Trace(Two + Session("1", Message("700", "03"))));
        File.WriteAllBytes(_folder["second"], zip[..100]);
        UntilKnown(run, captures: 1);
        File.AppendAllBytes(_folder["second"], zip[100..]);
        UntilKnown(run, captures: 2);
        Outcome outcome = run.Drain();

        Assert.Equal(["00", "01", "02", "03", "04"], outcome.Traced.Select(each => each.Message));
        Assert.Empty(outcome.Warnings);
    }

    [Fact]
    public void A_restart_goes_on_after_the_traces_that_were_read()
    {
        var live = new LiveOptions { Watch = [_folder.Path], IdleTime = TimeSpan.FromMilliseconds(100) };
        File.WriteAllBytes(_folder["first"], Trace(Two));
        FeedState state;
        using (var run = new LiveRun(live))
        {
            run.Until(() => run.Feed.Snapshot().Sources.Folders.Values.Single().ReadArchives.Count == 1);
            state = run.Feed.Snapshot();
        }

        File.WriteAllBytes(_folder["second"], Trace(Session("1", Message("9", "03"))));
        using var resumed = Feed.FromLive(live with { ExitWhenIdle = 5 * live.IdleTime }, state: state);
        var outcome = new Outcome();
        while (outcome.ReadBatch(resumed))
        {
        }

        Assert.Equal((3, 0), (outcome.Counters.X2apMessages, outcome.Counters[FrameFate.Late]));
    }

    private static void UntilKnown(LiveRun run, int captures) =>
        run.Until(() => run.Feed.Snapshot().Sources.Folders.Values.Single().Captures.Count == captures);
}
