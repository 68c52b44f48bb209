using System.Diagnostics;
using X2Stream.Compare.Captures;
using X2Stream.Compare.InProcess;
using X2Stream.Compare.Running;
using X2Stream.Ingest;

namespace X2Stream.Compare.Peers;

/// <summary>The measurements behind the table's rows. Each takes its own turns with the product.</summary>
internal sealed class Trials(Workshop workshop, int rounds, string? modulesFolder, int wideEnbs)
{
    public const double MemoryLimitMib = 400;

    private const int SliceFrames = 60_000, DecodedPdus = 100_000, Copies = 10, FewMessages = 5;
    private const double WideMemoryLimitMib = 2048;

    /// <summary>Every timed run so far.</summary>
    public List<Series> Runs { get; } = [];

    private string Capture => workshop.Capture;

    private string Slice => Derived("slice", path => CaptureFrames.WriteSlice(Capture, SliceFrames, path));

    private string Repeated => Derived("long", path => RepeatedCapture.Write(Capture, Copies, path));

    private string Network => workshop.Simulate("--enbs", $"{wideEnbs}", "--neighbours", "12", "--duration", "20s");

    public IEnumerable<Figure> Read()
    {
        Tool.Require("dd");
        (Series ours, long messages) = Analysis(Capture);
        Series dd = Peer("dd", $"if={Capture}", "of=/dev/null", "bs=1M");
        Race(ours, dd);
        yield return Figure.Rate("analyze to Arrow files", messages, ours.Seconds);
        yield return Figure.Ratio("time against a plain read", ours.RatioTo(dd));
        yield return Peak("peak memory", ours).Under(MemoryLimitMib);
    }

    public IEnumerable<Figure> Capinfos()
    {
        Tool.Require("capinfos");
        (Series ours, long messages) = Analysis(Capture);
        Series capinfos = Peer("capinfos", "-c", Capture);
        Race(ours, capinfos);
        yield return Figure.Rate("analyze to Arrow files", messages, ours.Seconds);
        yield return Figure.Rate("capinfos -c", messages, capinfos.Seconds);
        yield return Figure.Ratio("time against capinfos", ours.RatioTo(capinfos)).AtMost(1);
    }

    public IEnumerable<Figure> Tshark()
    {
        Tool.Require("tshark");
        (Series ours, long messages) = Analysis(Capture);
        long sliceMessages = Analysis(Slice).Messages;
        Series tshark = TsharkOn(Slice);
        Race(ours, tshark);
        yield return Figure.Rate("tshark -T fields, on a slice", sliceMessages, tshark.Seconds);
        yield return Figure.Ratio("speed against tshark", tshark.RatioTo(ours) * messages / sliceMessages).AtLeast(300);
    }

    public IEnumerable<Figure> Kafka()
    {
        using var cluster = new MockCluster();
        Series files = Analysis(Capture).Series;
        var kafka = new Series(
            "analyze --kafka",
            () => workshop.Time(workshop.Executable, "analyze", Capture, "--kafka", cluster.Brokers));
        kafka.Run();
        Race(files, kafka);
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

        var decoder = new ErlangDecoder(workshop, modulesFolder);
        string file = workshop.PathOf("pdus.bin");
        File.WriteAllBytes(file, pdus.Bytes);
        var erlang = new Series("Erlang/OTP asn1", () => decoder.Decode(file, pdus.Failures));
        Race(ours, erlang);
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
            new($"taskset -c {list}", () => workshop.Analyze(Capture, ["taskset", "-c", list, workshop.Executable]));
        Series one = On($"{cores[0]}"), two = On($"{cores[0]},{cores[1]}");
        two.Run();
        Race(one, two);
        yield return Figure.Ratio("speed on two cores against one", one.RatioTo(two)).AtLeast(1.6);
    }

    public IEnumerable<Figure> TenTimes()
    {
        (Series usual, long messages) = Analysis(Capture);
        (Series longer, long moreMessages) = Analysis(Repeated);
        if (moreMessages != Copies * messages)
        {
            throw new InvalidDataException($"{Copies} copies of {messages} messages were counted as {moreMessages}.");
        }

        Race(usual, longer);
        yield return Figure.Ratio("ten times as long: time", longer.RatioTo(usual)).AtMost(11);
        Figure peak = Peak("ten times as long: peak memory", longer);
        yield return peak.Under(MemoryLimitMib);
        yield return Figure.Ratio("ten times as long: memory", peak.Value / Peak("", usual).Value).AtMost(1.3);
    }

    public IEnumerable<Figure> Page()
    {
        // Kafka takes the rows, since rotated files would bring the disk's time into it.
        using var cluster = new MockCluster();
        string[] command = [workshop.Executable, "run", Repeated, "--kafka", cluster.Brokers];
        Series without = Peer(command), with = new("run, with an open page", () => OpenPage.Time(command));
        without.Run();
        Race(without, with);
        yield return Figure.Ratio("time with an open page against none", with.RatioTo(without)).Under(1.05);
    }

    public IEnumerable<Figure> Wide()
    {
        (Series usual, long messages) = Analysis(Capture);
        (Series wide, long wideMessages) = Analysis(Network);
        Race(usual, wide);
        string name = $"{wideEnbs:N0} eNBs";
        yield return Figure.Rate(name, wideMessages, wide.Seconds);
        yield return Figure.Ratio($"{name}: speed", usual.RatioTo(wide) * wideMessages / messages).AtLeast(0.5);
        yield return Peak($"{name}: peak memory", wide).Under(WideMemoryLimitMib);
    }

    public IEnumerable<Figure> Floods() => new FloodTrial(workshop, Network, Runs).Measure();

    public IEnumerable<Figure> Start()
    {
        Tool.Require("tshark");
        string few = Derived("five", path => CaptureFrames.WriteMessages(Slice, FewMessages, path));
        (Series ours, long messages) = Analysis(few);
        Series tshark = TsharkOn(few);
        tshark.Run();
        Race(ours, tshark);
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
        workshop.Cached($"{kind}-{Workshop.Fingerprint(Capture)}.pcap", make);

    /// <summary>Runs the analysis once, which counts the messages and brings the capture into the page cache.</summary>
    private (Series Series, long Messages) Analysis(string capture)
    {
        var series = new Series($"analyze {capture}", () => workshop.Analyze(capture));
        series.Run();
        long messages = workshop.MessagesAnalysed;
        return messages > 0 ? (series, messages) : throw new InvalidDataException($"{capture} has no X2AP message.");
    }

    private void Race(params Series[] contenders)
    {
        Series.Interleave(rounds, contenders);
        Runs.AddRange(contenders);
    }
}
