using System.Text;
using X2Stream.Simulate;
using X2Stream.Simulate.Radio;

namespace X2Stream.Cli.Tests;

/// <summary>
/// The KeNB* in a HANDOVER REQUEST's RRC context begins at any bit, so it is looked for at each of the eight shifts.
/// </summary>
[EndToEnd]
public sealed class KeySecrecyTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly byte[][] _spellings;

    public KeySecrecyTests()
    {
        var simulation = new Simulation(new SimulationOptions
        {
            Enbs = 2,
            Duration = TimeSpan.FromSeconds(40),
            TraceFolder = _folder["traces"],
        });
        using (FileStream file = File.Create(Capture))
        {
            simulation.Write(file, null, CancellationToken.None);
        }

        _spellings = [.. simulation.Cells.SelectMany(cell => Spellings(RadioConfig.Of(cell).Key))];
    }

    private string Capture => _folder["x2.pcap"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_search_finds_the_keys_where_they_are()
    {
        Assert.True(HoldsKey(File.ReadAllBytes(Capture)));
        Assert.True(HoldsKey(Run("decode", Capture, "--show-keys")));
    }

    [Fact]
    public void No_command_prints_a_key()
    {
        Assert.False(HoldsKey(Run("decode", Capture, _folder["traces"], "--radio")));
        Assert.False(HoldsKey(Run("trace", Capture)));
    }

    [Theory]
    [InlineData("x2.pcap", "arrow")]
    [InlineData("traces", "csv")]
    public void No_table_summary_or_log_holds_a_key(string input, string format)
    {
        Assert.False(HoldsKey(Run("analyze", _folder[input], "--out", _folder["out"], "--format", format, "--strict")));
        Assert.Contains(File.ReadLines(_folder["out/summary.json"]), line => line.Contains("\"broken_containers\": 0"));
        Assert.DoesNotContain(Directory.GetFiles(_folder["out"]), file => HoldsKey(File.ReadAllBytes(file)));
    }

    /// <summary>Twelve bytes of the key as they are, in hex, and in Base64 at each of its three alignments.</summary>
    private static IEnumerable<byte[]> Spellings(byte[] key) =>
        from shift in Enumerable.Range(0, 8)
        let bytes = key.Zip(key.Skip(1), (high, low) => (byte)((high << shift) | (low >> (8 - shift)))).ToArray()
        from spelling in new[] { Convert.ToHexString(bytes, 0, 12), Convert.ToHexStringLower(bytes, 0, 12) }
            .Concat(Enumerable.Range(0, 3).Select(start => Convert.ToBase64String(bytes, start, 12)))
            .Select(Encoding.ASCII.GetBytes).Append(bytes[..12])
        select spelling;

    private static byte[] Run(params string[] arguments)
    {
        Finished run = Outside.Run(Outside.X2Stream, arguments);
        Assert.True(run.ExitCode == 0 && run.Output.Length > 0, run.Errors);
        return Encoding.UTF8.GetBytes(run.Output + run.Errors);
    }

    private bool HoldsKey(byte[] output) => _spellings.Any(spelling => output.AsSpan().IndexOf(spelling) >= 0);
}
