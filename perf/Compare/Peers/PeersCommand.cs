using System.CommandLine;
using X2Stream.Compare.Running;

namespace X2Stream.Compare.Peers;

internal sealed class PeersCommand : Command
{
    private static readonly OrderedDictionary<string, Func<Trials, IEnumerable<Figure>>> Rows = new()
    {
        ["read"] = trials => trials.Read(),
        ["capinfos"] = trials => trials.Capinfos(),
        ["tshark"] = trials => trials.Tshark(),
        ["kafka"] = trials => trials.Kafka(),
        ["decode"] = trials => trials.Decode(),
        ["allocation"] = _ => Trials.Allocation(),
        ["cores"] = trials => trials.Cores(),
        ["threads"] = trials => trials.Threads(),
        ["parquet"] = trials => trials.Parquet(),
        ["rrc"] = trials => trials.Containers(),
        ["json"] = trials => trials.Json(),
        ["start"] = trials => trials.Start(),

        // These go last, since their captures may push the others out of the page cache.
        ["long"] = trials => trials.TenTimes(),
        ["page"] = trials => trials.Page(),
        ["xml"] = trials => trials.Traces.AgainstXmlReader(),
        ["traces"] = trials => trials.Traces.TenTimesTheFiles(),
        ["wide"] = trials => trials.Wide(),
        ["flood"] = trials => trials.Flood(),
        ["floods"] = trials => trials.Floods(),
    };

    private readonly SharedOptions _shared;

    private readonly Argument<string[]> _rows = new Argument<string[]>("rows")
    {
        Description = "The rows to measure. Default: all.",
        Arity = ArgumentArity.ZeroOrMore,
    }.AcceptOnlyFromAmong([.. Rows.Keys]);

    private readonly Option<DirectoryInfo> _modules = new Option<DirectoryInfo>("--asn1")
    {
        Description = "The folder with the ASN.1 modules of TS 36.423, for Erlang's decoder.",
    }.AcceptExistingOnly();

    private readonly Option<int> _rounds = SharedOptions.Count("--runs", 5, 1, 1000, "The timed runs of each program.");

    private readonly Option<int> _wideEnbs =
        SharedOptions.Count("--wide-enbs", 50_000, 2, 100_000, "The eNBs of the wide network.");

    public PeersCommand()
        : base("peers", "Measure x2stream against other programs and its own targets.")
    {
        _shared = new SharedOptions(this);
        Add(_rows);
        Add(_modules);
        Add(_rounds);
        Add(_wideEnbs);
        SetAction(Run);
    }

    /// <summary>A row that cannot be finished keeps its figures so far, and costs no other row.</summary>
    private static Row Measure(string name, Trials trials)
    {
        Console.Error.WriteLine($"Measuring {name}");
        var row = new Row(name, [], trials.Runs);
        try
        {
            foreach (Figure figure in Rows[name](trials))
            {
                row.Figures.Add(figure);
                Console.Error.WriteLine($"  {string.Join("  ", figure.ToCells())}");
            }

            return row;
        }
        catch (UnavailableException missing)
        {
            return row with { Skipped = missing.Message };
        }
        catch (Exception error) when (error is IOException or InvalidDataException)
        {
            Console.Error.WriteLine($"error: {error.Message}");
            return row with { Error = error.Message };
        }
    }

    private int Run(ParseResult parsed)
    {
#if DEBUG
        Console.Error.WriteLine("warning: decode and allocation run in this process, so they need -c Release.");
#endif
        Workspace workspace = _shared.Open(parsed);
        IEnumerable<string> names = parsed.GetValue(_rows) is { Length: > 0 } chosen ? chosen.Distinct() : Rows.Keys;
        Row[] rows = [.. names.Select(name => Measure(name, new Trials(
            workspace, parsed.GetValue(_rounds), parsed.GetValue(_modules)?.FullName, parsed.GetValue(_wideEnbs))))];

        Results.Print([["Row", "Measure", "Figure", "Target", ""], .. rows.SelectMany(row => row.ToLines())]);
        Results.Write(_shared.JsonPath(parsed, workspace), rows);
        return rows.Any(row => row.Error is not null) ? Program.NotMeasured
            : rows.Any(row => row.Figures.Any(figure => figure.Met == false)) ? Program.TooSlow
            : Program.Passed;
    }

    private sealed record Row(
        string Name, List<Figure> Figures, List<Series> Runs, string? Skipped = null, string? Error = null)
    {
        public IEnumerable<string[]> ToLines()
        {
            foreach (Figure figure in Figures)
            {
                yield return [Name, .. figure.ToCells()];
            }

            if (Skipped is not null || Error is not null)
            {
                yield return [Name, Skipped ?? "see the error above", "", "", Error is null ? "SKIPPED" : "FAILED"];
            }
        }
    }
}
