using System.IO.Compression;
using System.Text;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Answers;
using X2Stream.Dashboard.Queries;
using X2Stream.Dashboard.Web;
using X2Stream.History.Layout;

namespace X2Stream.Dashboard;

/// <summary>
/// The page as one file: the live page with the API's answers packed inside, step by step. Each is compressed alone,
/// so that a view unpacks only what it shows.
/// </summary>
internal sealed class Report
{
    public const int MaxBytes = 19_000_000;

    // The same number stands in source.js.
    private const int CellsInPart = 64;
    private const int PartsInPass = 16, StepsAlwaysAllowed = 12, MaxCellSteps = 150_000;

    private readonly PageSource _source;
    private readonly Timeline _timeline;
    private readonly List<byte[]> _answers = [];
    private long _room;

    private Report(PageSource source, Period period, int maxBytes)
    {
        _source = source;
        _timeline = source.Read(snapshot =>
        {
            // A large network trades fine steps for the details of more cells.
            Calendar calendar = source.Zone is null ? snapshot.Calendar : new Calendar(source.Zone);
            var scope = new Scope(snapshot, Timeline.Of(snapshot, calendar, period));
            long cells = scope.Database.Number($"SELECT count(*) + 1 FROM {CellFacts.Known(scope)}");
            return scope.Over(period, (int)Math.Clamp(MaxCellSteps / cells, StepsAlwaysAllowed, Timeline.UsualMaxSteps))
                .Timeline;
        });

        // The status is made last, with one more sentence at most.
        int statusBytes = Pack("status", Ask(scope => StatusAnswer.Write(scope, source))).Length + 2000;
        _room = maxBytes - PageText.Report.Length - statusBytes;
    }

    /// <summary>Writes beside the path and then renames, so that no half report is ever seen.</summary>
    public static void Write(PageSource source, Period period, string path)
    {
        string partial = $"{path}.{Environment.ProcessId}.partial";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(partial))!);
            using (FileStream file = File.Create(partial))
            {
                Write(source, period, file);
            }

            File.Move(partial, path, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }

            throw new IOException($"Cannot write the report {path}: {error.Message.Replace(partial, path)}", error);
        }
    }

    public static void Write(PageSource source, Period period, Stream output, int maxBytes = MaxBytes) =>
        new Report(source, period, maxBytes).WriteTo(output);

    /// <summary>Base64 holds no markup, so no name in an answer can end the element.</summary>
    private static byte[] Pack(string name, byte[] json)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(json);
        }

        return Encoding.ASCII.GetBytes(
            $"<script type=\"text/plain\" id=\"answer/{name}\">{Convert.ToBase64String(packed.ToArray())}</script>\n");
    }

    /// <summary>A report compares its last day, or all of itself where it is no longer than one.</summary>
    private static Scope LastDay(Scope scope) => scope.Held.Length <= Calendar.DayUs + Calendar.HourUs
        ? scope
        : scope.Over(scope.Held with { From = scope.Timeline.Calendar.AddDays(scope.Held.To, -1) });

    /// <summary>Cells with findings come first, and then those whose handovers or PRBs are worst.</summary>
    private static List<(string Cell, string Enb, string? Name)> CellsWorstFirst(Scope scope)
    {
        // Rates and shares stay within 1, so any finding comes before them.
        Dictionary<string, double> scores = scope.Database.Rows(
            $"""
            SELECT cell, max(score)::DOUBLE FROM (
                SELECT unnest([source_cell, target_cell]) AS cell, {Ranking.SureFailureRate} AS score FROM (
                    SELECT {FailureSql.Relation}, {Counts.Enb.Sums} FROM {scope.Whole(MobilityTables.HandoverKpi)}
                    GROUP BY ALL)
                UNION ALL SELECT cell, {Ranking.FlaggedShare} FROM (
                    SELECT cell, {Counts.Interference.Sums} FROM {scope.Whole(RadioTables.Interference)}
                    WHERE {PrbSql.HighOverload} GROUP BY ALL)
                UNION ALL SELECT unnest([cell, other_cell]), if(closed IS NULL, 3, 2)
                FROM {FindingsSql.During(scope)})
            WHERE cell IS NOT NULL AND score IS NOT NULL GROUP BY cell
            """,
            row => (row.GetString(0), row.GetDouble(1))).ToDictionary();
        return [.. DirectoryAnswer.Read(scope).OrderByDescending(each => scores.GetValueOrDefault(each.Cell))];
    }

    /// <summary>Each answer is read by itself, so that a merge meanwhile costs no more than that one.</summary>
    private T Ask<T>(Func<Scope, T> question) =>
        _source.Read(snapshot => question(new Scope(snapshot, _timeline) { RankingsByStep = true }));

    private void WriteTo(Stream output)
    {
        long share = _room / 64;
        PutFitted("overview", 6 * share, OverviewAnswer.DefaultLimit, OverviewAnswer.Write);
        PutFitted("losses", 2 * share, LossesAnswer.DefaultLimit, LossesAnswer.Write);
        PutEach<Baseline>("changes", share, ChangesAnswer.DefaultLimit,
            (scope, baseline, limit) => ChangesAnswer.Write(LastDay(scope), baseline, limit));
        PutEach<Grouping>("groups", share, GroupsAnswer.DefaultLimit, GroupsAnswer.Write);
        PutFitted("network", 8 * share, NetworkAnswer.DefaultLimit, NetworkAnswer.Write);
        PutEach<Indicator>("interference", 2 * share, InterferenceAnswer.DefaultLimit, InterferenceAnswer.Write);
        PutFitted("overlap", 3 * share, OverlapAnswer.DefaultLimit, OverlapAnswer.Write);

        // A cell's place in the directory tells the page which part has its details.
        List<(string Cell, string Enb, string? Name)> cells = Ask(CellsWorstFirst);
        int listed =
            PutFitted("cells", 8 * share, cells.Count, (scope, limit) => DirectoryAnswer.Write(scope, cells, limit));
        int detailed = PutDetails(cells.Take(listed).Select(each => each.Cell));

        List<string> leftOut = [];
        if (detailed < cells.Count)
        {
            leftOut.Add($"To stay small, this report has the details of {detailed:N0} of {cells.Count:N0} cells: " +
                "those with findings, then the worst. The others count in every total and ranking.");
        }

        // What the first view needs comes first, and the last element shows that the file is whole.
        output.Write(PageText.Report);
        output.Write(Pack("status", Ask(scope => StatusAnswer.Write(scope, _source, leftOut))));
        _answers.ForEach(answer => output.Write(answer));
        output.Write(Pack("end", []));
    }

    private void PutEach<T>(string name, long maxBytes, int limit, Func<Scope, T, int, byte[]> answer)
        where T : struct, Enum => Array.ForEach(Enum.GetValues<T>(), label => PutFitted(
            $"{name}/{AnswerWriter.Label(label)}", maxBytes, limit, (scope, fitted) => answer(scope, label, fitted)));

    /// <summary>Halves a list until its answer fits. The answer itself says how much it left out.</summary>
    private int PutFitted(string name, long maxBytes, int limit, Func<Scope, int, byte[]> answer)
    {
        byte[] packed;
        while ((packed = Pack(name, Ask(scope => answer(scope, limit)))).Length > maxBytes && limit > 0)
        {
            limit /= 2;
        }

        Put(packed);
        return limit;
    }

    private int PutDetails(IEnumerable<string> cells)
    {
        int written = 0;
        foreach (string[] pass in cells.Chunk(CellsInPart * PartsInPass))
        {
            (int Cells, byte[] Json)[] parts = Ask(scope =>
            {
                var answer = new CellAnswer(scope, pass);
                return pass.Chunk(CellsInPart).Select(part => (part.Length, answer.Write(part))).ToArray();
            });
            foreach ((int count, byte[] json) in parts)
            {
                byte[] packed = Pack($"cells/{written / CellsInPart}", json);
                if (packed.Length > _room)
                {
                    return written;
                }

                Put(packed);
                written += count;
            }
        }

        return written;
    }

    private void Put(byte[] packed)
    {
        _answers.Add(packed);
        _room -= packed.Length;
    }
}
