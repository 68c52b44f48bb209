using System.Diagnostics;
using X2Stream.Compare.Captures;
using X2Stream.Compare.InProcess;
using X2Stream.Compare.Running;
using X2Stream.Ingest;

namespace X2Stream.Compare.Peers;

/// <summary>The measurements behind the table's rows. Each takes its own turns with the product.</summary>
internal sealed class Trials(Workspace workspace, int rounds, string? modulesFolder, int wideEnbs)
{
    private const int SliceFrames = 60_000, DecodedPdus = 100_000, Copies = 10, FewMessages = 5;
    private const double MemoryLimitMib = 400, WideMemoryLimitMib = 2048;

    /// <summary>Every timed run so far.</summary>
    public List<Series> Runs { get; } = [];

    public TraceTrial Traces => new(workspace, TakeTurns);

    private string Capture => workspace.Capture;

    private string Slice => Derived("slice", path => CaptureFrames.WriteSlice(Capture, SliceFrames, path));

    private string Repeated => Derived("long", path => RepeatedCapture.Write(Capture, Copies, path));

    private string Network => workspace.Simulate("--enbs", $"{wideEnbs}", "--neighbours", "12", "--duration", "20s");

    public IEnumerable<Figure> Read()
    {
        Tool.Require("dd");
        (Series ours, long messages) = Analysis(Capture);
        Series dd = Peer("dd", $"if={Capture}", "of=/dev/null", "bs=1M");
        TakeTurns(ours, dd);
        yield return Figure.Rate("analyze to Arrow files", messages, ours.Seconds);
        yield return Figure.Ratio("time against a plain read", ours.RatioTo(dd));
        yield return Peak("peak memory", ours).Under(MemoryLimitMib);
    }

    public IEnumerable<Figure> Capinfos()
    {
        Tool.Require("capinfos");
        (Series ours, long messages) = Analysis(Capture);
        Series capinfos = Peer("capinfos", "-c", Capture);
        TakeTurns(ours, capinfos);
        yield return Figure.Rate("analyze to Arrow files", messages, ours.Seconds);
        yield return Figure.Rate("capinfos -c", messages, capinfos.Seconds);
        yield return Figure.Ratio("time against capinfos", ours.RatioTo(capinfos)).AtMost(1.5);
    }

    public IEnumerable<Figure> Tshark()
    {
        Tool.Require("tshark");
        (Series ours, long messages) = Analysis(Capture);
        long sliceMessages = Analysis(Slice).Messages;
        Series tshark = TsharkOn(Slice);
        TakeTurns(ours, tshark);
        yield return Figure.Rate("tshark -T fields, on a slice", sliceMessages, tshark.Seconds);
        yield return Figure.Ratio("speed against tshark", tshark.RatioTo(ours) * messages / sliceMessages).AtLeast(300);
    }

    public IEnumerable<Figure> Kafka()
    {
        using var cluster = new MockCluster();
        Series files = Analysis(Capture).Series;
        var kafka = new Series(
            "analyze --kafka",
            () => workspace.Time(workspace.Executable, "analyze", Capture, "--kafka", cluster.Brokers));
        kafka.Run();
        TakeTurns(files, kafka);
        yield return Figure.Ratio("time to Kafka against files", kafka.RatioTo(files)).AtMost(1.3);
    }

    public IEnumerable<Figure> Decode()
    {
        using Feed feed = Feed.FromPaths([Capture]);
        var pdus = new HeldPdus(HeldPdus.Sample(feed, DecodedPdus));
        if (pdus.Count == 0)
        {
            throw new InvalidDataException($"{Capture} has no X2AP message.");
        }

        // The JIT needs this long to have replaced all the decoder's methods with optimised ones.
        DecodeFor(TimeSpan.FromSeconds(3), pdus);
        yield return new Figure("allocated by decoding", pdus.BytesAllocatedByDecoding(), "bytes").AtMost(0);

        var ours = new Series("decode every field", () => DecodeFor(TimeSpan.FromSeconds(0.5), pdus));
        yield return Figure.Rate("decoding every field, one thread", pdus.Count, ours.Run().Seconds);

        var decoder = new ErlangDecoder(workspace, modulesFolder);
        string file = workspace.PathOf("pdus.bin");
        File.WriteAllBytes(file, pdus.Bytes);
        var erlang = new Series("Erlang/OTP asn1", () => decoder.Decode(file, pdus.Failures));
        TakeTurns(ours, erlang);
        yield return Figure.Rate("Erlang/OTP asn1", pdus.Count, erlang.Seconds);
        yield return Figure.Ratio("speed against Erlang", erlang.RatioTo(ours)).AtLeast(10);
    }

    public static IEnumerable<Figure> Allocation()
    {
        yield return new Figure("allocated in steady state", SteadyState.BytesPerMessage(), "bytes a message")
            .Under(SteadyState.LimitBytesPerMessage);
    }

    public IEnumerable<Figure> Cores()
    {
        Tool.Require("taskset");
        using var self = Process.GetCurrentProcess();
        long allowed = OperatingSystem.IsLinux() ? self.ProcessorAffinity : 0;
        int[] cores = [.. Enumerable.Range(0, 64).Where(core => ((allowed >> core) & 1) != 0).Take(2)];
        if (cores.Length < 2)
        {
            throw new UnavailableException("two cores are needed");
        }

        Series On(string list) =>
            new($"taskset -c {list}", () => workspace.Analyze(Capture, ["taskset", "-c", list, workspace.Executable]));
        Series one = On($"{cores[0]}"), two = On($"{cores[0]},{cores[1]}");
        two.Run();
        TakeTurns(one, two);
        yield return Figure.Ratio("speed on two cores against one", one.RatioTo(two)).AtLeast(1.8);
    }

    public IEnumerable<Figure> Threads()
    {
        Analysis(Capture);
        List<Dictionary<string, double>> runs = [.. Enumerable.Range(0, rounds).Select(_ => ThreadTimes.SharesOf(
            [workspace.Executable, "analyze", Capture, "--threads", "8", "--out", workspace.EmptyTables()]))];
        yield return Share("busiest thread with --threads 8", shares => shares.Values.Max()).AtMost(15);
        foreach (string stage in runs.SelectMany(shares => shares.Keys.Select(StageOf)).Distinct().Order())
        {
            Figure all = Share($"all threads of {stage}", shares =>
                shares.Where(thread => StageOf(thread.Key) == stage).Sum(thread => thread.Value));
            if (all.Value >= 1)
            {
                yield return all;
            }
        }

        Figure Share(string measure, Func<Dictionary<string, double>, double> of) =>
            new(measure, 100 * Series.Median(runs.Select(of)), "%");

        static string StageOf(string thread) => thread.TrimEnd("0123456789 ".ToCharArray());
    }

    public IEnumerable<Figure> Parquet()
    {
        Series arrow = Analysis(Capture).Series;
        var parquet = new Series("analyze to Parquet", () => workspace.Analyze(Capture, null, "--format", "parquet"));
        TakeTurns(arrow, parquet);
        yield return Figure.Ratio("time to Parquet against Arrow", parquet.RatioTo(arrow)).AtMost(1.6);
    }

    /// <summary>Always on simulated traffic, since the containers of a given capture may be filler.</summary>
    public IEnumerable<Figure> Containers()
    {
        string capture = workspace.Simulate("--enbs", "1000", "--duration", "270s");
        (Series open, long messages) = Analysis(capture);
        var shut = new Series("analyze --no-rrc", () => workspace.Analyze(capture, null, "--no-rrc"));
        TakeTurns(open, shut);
        yield return Figure.Rate("analyze with RRC containers open", messages, open.Seconds);
        yield return Figure.Ratio("time with containers open against shut", open.RatioTo(shut)).AtMost(1.5);
    }

    public IEnumerable<Figure> Json()
    {
        Series analyze = Analysis(Capture).Series;
        Series decode = Peer("sh", "-c", "exec \"$0\" decode \"$1\" >/dev/null", workspace.Executable, Capture);
        TakeTurns(analyze, decode);
        yield return Figure.Ratio("time of decode against analyze", decode.RatioTo(analyze)).AtMost(6);
    }

    public IEnumerable<Figure> TenTimes()
    {
        (Series usual, long messages) = Analysis(Capture);
        (Series longer, long moreMessages) = Analysis(Repeated);
        if (moreMessages != Copies * messages)
        {
            throw new InvalidDataException($"{Copies} copies of {messages} messages were counted as {moreMessages}.");
        }

        TakeTurns(usual, longer);
        yield return Figure.Ratio("ten times as long: time", longer.RatioTo(usual)).AtMost(11);
        Figure peak = Peak("ten times as long: peak memory", longer);
        yield return peak.Under(MemoryLimitMib);
        yield return Figure.Ratio("ten times as long: memory", peak.Value / Peak("", usual).Value).AtMost(1.3);
    }

    public IEnumerable<Figure> Page()
    {
        // Kafka takes the rows, since rotated files would bring the disk's time into it.
        using var cluster = new MockCluster();
        string[] command = [workspace.Executable, "run", Repeated, "--kafka", cluster.Brokers];
        Series bare = Peer(command), without = Peer([.. command, "--http", "127.0.0.1:0"]);
        Series with = new("run, with an open page", () => OpenPage.Time(command));
        bare.Run();
        TakeTurns(bare, without, with);
        yield return Figure.Ratio("time with an open page against none", with.RatioTo(without)).Under(1.05);
        yield return Figure.Ratio("time with a history against none", without.RatioTo(bare));
    }

    public IEnumerable<Figure> Wide()
    {
        (Series usual, long messages) = Analysis(Capture);
        (Series wide, long wideMessages) = Analysis(Network);
        TakeTurns(usual, wide);
        string name = $"{wideEnbs:N0} eNBs";
        yield return Figure.Rate(name, wideMessages, wide.Seconds);
        yield return Figure.Ratio($"{name}: speed", usual.RatioTo(wide) * wideMessages / messages).AtLeast(0.5);
        yield return Peak($"{name}: peak memory", wide).Under(WideMemoryLimitMib);
    }

    public IEnumerable<Figure> Flood() => new FloodTrial(workspace, Network, Runs).MeasureRequests();

    public IEnumerable<Figure> Floods() => new FloodTrial(workspace, Network, Runs).MeasureAll();

    public IEnumerable<Figure> Start()
    {
        Tool.Require("tshark");
        string few = Derived("five", path => CaptureFrames.WriteMessages(Slice, FewMessages, path));
        (Series ours, long messages) = Analysis(few);
        Series tshark = TsharkOn(few);
        tshark.Run();
        TakeTurns(ours, tshark);
        yield return new Figure($"{messages} messages, start to exit", ours.Seconds * 1000, "ms");
        yield return Figure.Ratio($"{messages} messages: time against tshark", ours.RatioTo(tshark)).AtMost(0.5);
    }

    private static Series Peer(params string[] command) => new(string.Join(' ', command), () => Tool.Time(command));

    private static Series TsharkOn(string capture) => Peer(
        "tshark", "-n", "-r", capture, "-o", "sctp.reassembly:TRUE", "-T", "fields", "-e", "x2ap.procedureCode");

    private static Figure Peak(string measure, Series series) =>
        new(measure, series.PeakMib ?? throw new UnavailableException("GNU time is not installed"), "MiB");

    /// <summary>The mean time of a pass, over as many as fill the time.</summary>
    private static Sample DecodeFor(TimeSpan time, HeldPdus pdus)
    {
        int passes = 0;
        var clock = Stopwatch.StartNew();
        for (; clock.Elapsed < time; passes++)
        {
            pdus.DecodeAll();
        }

        return new Sample(clock.Elapsed.TotalSeconds / passes);
    }

    private string Derived(string kind, Action<string> make) =>
        workspace.Cached($"{kind}-{Workspace.Fingerprint(Capture)}.pcap", make);

    /// <summary>Runs the analysis once, which counts the messages and brings the capture into the page cache.</summary>
    private (Series Series, long Messages) Analysis(string capture)
    {
        var series = new Series($"analyze {capture}", () => workspace.Analyze(capture));
        series.Run();
        long messages = workspace.MessagesAnalysed;
        return messages > 0 ? (series, messages) : throw new InvalidDataException($"{capture} has no X2AP message.");
    }

    private void TakeTurns(params Series[] contenders)
    {
        Series.Interleave(rounds, contenders);
        Runs.AddRange(contenders);
    }
}
