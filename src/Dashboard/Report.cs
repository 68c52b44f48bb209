using System.IO.Compression;
using System.Text;
using X2Stream.Aggregate.Tables;
using X2Stream.Dashboard.Answers;
using X2Stream.Dashboard.Storage;
using X2Stream.Dashboard.Web;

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
    private const int PartsInPass = 32, StepsAlwaysAllowed = 12, MaxEntries = 3_000_000;

    private readonly Scope _scope;
    private readonly List<byte[]> _answers = [];
    private long _room;

    private Report(Snapshot snapshot, int maxBytes)
    {
        _scope = new Scope(Coarsen(snapshot)) { RankingsByStep = true };

        // The status is made last, with one more sentence at most.
        int statusBytes = Pack("status", StatusAnswer.Write(_scope.Snapshot)).Length + 2000;
        _room = maxBytes - PageText.Report.Length - statusBytes;
    }

    /// <summary>Writes beside the path and then renames, so that no half report is ever seen.</summary>
    public static void Write(History history, string path)
    {
        string partial = $"{path}.{Environment.ProcessId}.partial";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(partial))!);
            using (FileStream file = File.Create(partial))
            {
                Write(history, file);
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

    public static void Write(History history, Stream output, int maxBytes = MaxBytes) =>
        new Report(history.Snapshot(), maxBytes).WriteTo(output);

    /// <summary>A large network trades fine steps for the details of more cells.</summary>
    private static Snapshot Coarsen(Snapshot snapshot)
    {
        long entriesInStep = snapshot.Steps.Select(step => step.Entries).Append(1).Max();
        while (snapshot.StepStarts.Count() > Math.Max(StepsAlwaysAllowed, MaxEntries / entriesInStep))
        {
            snapshot = snapshot with { StepUs = snapshot.StepUs * 2 };
        }

        return snapshot;
    }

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

    private void WriteTo(Stream output)
    {
        Snapshot snapshot = _scope.Snapshot;
        long share = _room / 32;
        PutFitted("overview", 3 * share, OverviewAnswer.DefaultLimit, limit => OverviewAnswer.Write(_scope, limit));
        PutFitted("network", 4 * share, NetworkAnswer.DefaultLimit, limit => NetworkAnswer.Write(_scope, limit));
        foreach (Indicator indicator in Enum.GetValues<Indicator>())
        {
            PutFitted(
                $"interference/{AnswerWriter.Label(indicator)}", share, InterferenceAnswer.DefaultLimit,
                limit => InterferenceAnswer.Write(_scope, indicator, limit));
        }

        // A cell's place in the directory tells the page which part has its details.
        long[] cells = CellsWorstFirst();
        int listed =
            PutFitted("cells", 4 * share, cells.Length, limit => DirectoryAnswer.Write(snapshot, cells, limit));
        int detailed = PutDetails(cells[..listed]);

        List<string> leftOut = [];
        if (detailed < cells.Length)
        {
            leftOut.Add($"To stay small, this report has the details of {detailed:N0} of {cells.Length:N0} cells: " +
                "those with findings, then the worst. The others count in every total and ranking.");
        }

        // What the first view needs comes first, and the last element shows that the file is whole.
        output.Write(PageText.Report);
        output.Write(Pack("status", StatusAnswer.Write(snapshot, leftOut)));
        _answers.ForEach(answer => output.Write(answer));
        output.Write(Pack("end", []));
    }

    /// <summary>Halves a list until its answer fits. The answer itself says how much it left out.</summary>
    private int PutFitted(string name, long maxBytes, int limit, Func<int, byte[]> answer)
    {
        byte[] packed;
        while ((packed = Pack(name, answer(limit))).Length > maxBytes && limit > 0)
        {
            limit /= 2;
        }

        Put(packed);
        return limit;
    }

    private int PutDetails(long[] cells)
    {
        int written = 0;
        foreach (long[] pass in cells.Chunk(CellsInPart * PartsInPass))
        {
            var answer = new CellAnswer(_scope, pass);
            foreach (long[] part in pass.Chunk(CellsInPart))
            {
                byte[] packed = Pack($"cells/{written / CellsInPart}", answer.Write(part));
                if (packed.Length > _room)
                {
                    return written;
                }

                Put(packed);
                written += part.Length;
            }
        }

        return written;
    }

    private void Put(byte[] packed)
    {
        _answers.Add(packed);
        _room -= packed.Length;
    }

    private long[] CellsWorstFirst()
    {
        Dictionary<long, double> scores =
            DirectoryAnswer.KnownCells(_scope.Snapshot).ToDictionary(cell => cell, _ => 0.0);
        void Raise(long a, long b, double score)
        {
            foreach (long cell in (ReadOnlySpan<long>)[a, b])
            {
                if (scores.TryGetValue(cell, out double known) && score > known)
                {
                    scores[cell] = score;
                }
            }
        }

        foreach ((Key key, Tally sum) in _scope.Sum(Ledger.Handovers, key => key))
        {
            Raise(key.A, key.B, Ranking.SureFailureRate(sum));
        }

        static Key? Overload(Key key) => key.Tag == (int)Indicator.UlOverloadHigh ? key : null;
        foreach ((Key key, Tally sum) in _scope.Sum(Ledger.Interference, Overload))
        {
            Raise(key.A, 0, Ranking.FlaggedShare(sum));
        }

        // Rates and shares stay within 1, so any finding comes before them.
        foreach (Finding finding in _scope.Findings)
        {
            Raise(finding.Cell, finding.OtherCell, (finding.ClosedUs is null ? 5 : 2) + (int)finding.Severity);
        }

        return [.. scores.Keys.OrderByDescending(cell => scores[cell]).ThenBy(cell => cell)];
    }
}
