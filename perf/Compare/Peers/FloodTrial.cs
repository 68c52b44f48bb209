using X2Stream.Compare.Captures;
using X2Stream.Compare.InProcess;
using X2Stream.Compare.Running;
using X2Stream.Decode.X2ap;
using X2Stream.Ingest;

namespace X2Stream.Compare.Peers;

/// <summary>Memory and time under floods, made of the messages of a large network so that few name one cell.</summary>
internal sealed class FloodTrial(Workshop workshop, string network, List<Series> runs)
{
    private const int Messages = 1_000_000, Times = 4;
    private const double MemoryLimitMib = Trials.MemoryLimitMib;

    public IEnumerable<Figure> Measure()
    {
        using Feed feed = Feed.FromPaths([network]);
        List<byte[]> all = HeldPdus.Sample(feed, Messages);
        var random = new Random(1);
        (string Name, List<byte[]> Pdus)[] contents =
        [
            ("all messages", all),
            ("handover requests", Initiating(all, ProcedureId.HandoverPreparation)),
            ("set-up requests", Initiating(all, ProcedureId.X2Setup)),
            ("load reports", Initiating(all, ProcedureId.LoadIndication)),
            ("junk", [.. Enumerable.Range(0, 1000).Select(_ => random.GetItems<byte>(all[0], 40))]),
        ];
        foreach ((string name, List<byte[]> pdus) in contents)
        {
            double peak = Enum.GetValues<FloodForm>().Max(form => Analyse(name, pdus, form, Messages).PeakMib
                ?? throw new UnavailableException("GNU time is not installed"));
            yield return new Figure($"{name}: highest peak memory", peak, "MiB").Under(MemoryLimitMib);
        }

        Sample usual = Analyse("all messages", all, FloodForm.Addresses, Messages);
        Sample longer = Analyse("four times as many", all, FloodForm.Addresses, Times * Messages);
        yield return Figure.Ratio("four times as many: time", longer.Seconds / usual.Seconds).AtMost(1.5 * Times);
        yield return new Figure("four times as many: peak memory", longer.PeakMib ?? 0, "MiB").Under(MemoryLimitMib);
    }

    private static List<byte[]> Initiating(List<byte[]> pdus, int procedure) =>
        pdus.FindAll(pdu => pdu[0] == 0 && pdu[1] == procedure) is [_, ..] found
            ? found
            : throw new UnavailableException($"the network has no message of procedure {procedure}");

    private Sample Analyse(string name, List<byte[]> pdus, FloodForm form, int messages)
    {
        string path = workshop.PathOf("flood.pcap");
        FloodCapture.Write(pdus, form, messages, path);
        Sample sample = workshop.Analyze(path);
        File.Delete(path);
        runs.Add(new Series($"{name}, {form}", () => sample) { Samples = { sample } });
        long expected = form == FloodForm.Fragments ? 0 : messages;
        return workshop.MessagesAnalysed == expected
            ? sample
            : throw new InvalidDataException($"{name}, {form}: {workshop.MessagesAnalysed} of {expected} counted.");
    }
}
