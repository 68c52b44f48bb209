using X2Stream.Compare.Captures;
using X2Stream.Compare.InProcess;
using X2Stream.Compare.Running;
using X2Stream.Decode.X2ap;
using X2Stream.Ingest;

namespace X2Stream.Compare.Peers;

/// <summary>
/// Floods under a small budget, beside a healthy network that must lose no row. They are made of the messages of a
/// large network, so that few name one cell.
/// </summary>
internal sealed class FloodTrial(Workspace workspace, string network, List<Series> runs)
{
    private const int Messages = 1_000_000, Times = 4, BudgetMib = 256;
    private const double LimitMib = 1.25 * BudgetMib;
    private static readonly string[] Flags = ["--memory", $"{BudgetMib}MiB", "--format", "csv"];

    private readonly string _healthy = workspace.Simulate("--enbs", "50", "--duration", "3min");
    private readonly Dictionary<string, string[]> _rowsByTable = [];
    private long _healthyMessages;

    public IEnumerable<Figure> MeasureRequests() => Measure(
        "handover requests", Initiating(Prepare(), ProcedureId.HandoverPreparation),
        [FloodForm.Addresses, FloodForm.Acknowledged]);

    public IEnumerable<Figure> MeasureAll()
    {
        List<byte[]> all = Prepare();
        var random = new Random(1);
        (string Name, List<byte[]> Pdus)[] contents =
        [
            ("all messages", all),
            ("handover requests", Initiating(all, ProcedureId.HandoverPreparation)),
            ("set-up requests", Initiating(all, ProcedureId.X2Setup)),
            ("load reports", Initiating(all, ProcedureId.LoadIndication)),
            ("junk", [.. Enumerable.Range(0, 1000).Select(_ => random.GetItems<byte>(all[0], 40))]),
        ];
        FloodForm[] forms = Enum.GetValues<FloodForm>();
        foreach (Figure figure in contents.SelectMany(each => Measure(each.Name, each.Pdus, forms)))
        {
            yield return figure;
        }

        Sample usual = Analyse("all messages", all, FloodForm.Addresses, Messages);
        Sample longer = Analyse("four times as many", all, FloodForm.Addresses, Times * Messages);
        yield return Figure.Ratio("four times as many: time", longer.Seconds / usual.Seconds).AtMost(1.5 * Times);
        yield return new Figure("four times as many: peak memory", longer.PeakMib ?? 0, "MiB").Under(LimitMib);
    }

    private static List<byte[]> Initiating(List<byte[]> pdus, int procedure) =>
        pdus.FindAll(pdu => pdu[0] == 0 && pdu[1] == procedure) is [_, ..] found
            ? found
            : throw new UnavailableException($"the network has no message of procedure {procedure}");

    /// <summary>Keeps the healthy network's rows, and gives the flood's messages in a PLMN of their own.</summary>
    private List<byte[]> Prepare()
    {
        workspace.Analyze(_healthy, null, Flags);
        _healthyMessages = workspace.MessagesAnalysed;
        foreach (string table in Directory.GetFiles(workspace.Tables, "*.csv"))
        {
            _rowsByTable[table] = File.ReadAllLines(table);
        }

        using Feed feed = Feed.FromPaths([network]);
        List<byte[]> pdus = HeldPdus.Sample(feed, Messages);
        ReadOnlySpan<byte> simulated = [0x00, 0xF1, 0x10];
        foreach (byte[] pdu in pdus)
        {
            for (Span<byte> rest = pdu; rest.IndexOf(simulated) is >= 0 and int at; rest = rest[(at + 3)..])
            {
                rest[at + 2] = 0x99;
            }
        }

        return pdus;
    }

    private IEnumerable<Figure> Measure(string name, List<byte[]> pdus, FloodForm[] forms)
    {
        (double peak, int lost) = (0, 0);
        foreach (FloodForm form in forms)
        {
            peak = Math.Max(peak, Analyse(name, pdus, form, Messages).PeakMib
                ?? throw new UnavailableException("GNU time is not installed"));
            lost += _rowsByTable.Sum(table => CountLost(table.Key, table.Value));
        }

        yield return new Figure($"{name}: highest peak memory", peak, "MiB").Under(LimitMib);
        yield return new Figure($"{name}: healthy rows lost or changed", lost, "rows").AtMost(0);
    }

    private static int CountLost(string table, string[] rows)
    {
        HashSet<string> lost = [.. rows];
        lost.ExceptWith(File.ReadLines(table));
        if (lost.Count > 0)
        {
            Console.Error.WriteLine($"  {Path.GetFileName(table)} lacks {lost.Count} rows, such as {lost.First()}");
        }

        return lost.Count;
    }

    private Sample Analyse(string name, List<byte[]> pdus, FloodForm form, int messages)
    {
        string path = workspace.PathOf("flood.pcap");
        FloodCapture.Write(pdus, form, messages, path);
        Sample sample = workspace.Analyze(_healthy, null, [path, .. Flags]);
        File.Delete(path);
        runs.Add(new Series($"{name}, {form}", () => sample) { Samples = { sample } });
        Console.Error.WriteLine($"  {name}, {form}: {sample.PeakMib:F0} MiB, {sample.Seconds:F1} s");
        long expected = _healthyMessages + (form == FloodForm.Fragments ? 0 : messages);
        return workspace.MessagesAnalysed == expected
            ? sample
            : throw new InvalidDataException($"{name}, {form}: {workspace.MessagesAnalysed} of {expected} counted.");
    }
}
