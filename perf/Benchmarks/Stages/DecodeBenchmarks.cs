using BenchmarkDotNet.Attributes;
using X2Stream.Compare.InProcess;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;

namespace X2Stream.Benchmarks.Stages;

/// <summary>Decoding every field of one message, for each type that the simulator sends.</summary>
public class DecodeBenchmarks
{
    /// <summary>Too many for the branch predictor to learn. The messages of a rare type are repeated.</summary>
    private const int Messages = 2048;

    private static readonly ILookup<string, byte[]> PdusByType = GroupByType();

    private HeldPdus _pdus = null!;

    public static IEnumerable<string> Types => PdusByType.Select(group => group.Key).Order();

    [ParamsSource(nameof(Types))]
    public string Message { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        byte[][] all = [.. PdusByType[Message]];
        _pdus = new HeldPdus([.. Enumerable.Range(0, Messages).Select(index => all[index % all.Length])]);
    }

    [Benchmark(OperationsPerInvoke = Messages)]
    public long EveryField() => (long)_pdus.DecodeAll();

    private static ILookup<string, byte[]> GroupByType()
    {
        var context = new PerContext();
        return Traffic.Pdus.ToLookup(pdu => X2apMessage.Read(pdu, context).Type.ToString());
    }
}
