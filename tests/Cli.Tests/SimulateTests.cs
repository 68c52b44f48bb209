using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using X2Stream.Pipeline.Inventories;

namespace X2Stream.Cli.Tests;

public sealed class SimulateTests : IDisposable
{
    private static readonly string[] Small = ["simulate", "--enbs", "4", "--duration", "20s"];
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_file_gets_its_truth_and_an_inventory_that_reads_back()
    {
        Finished finished = Outside.Run(Outside.X2Stream, [.. Small, _folder["net.pcap"]]);

        Assert.Equal((0, ""), (finished.ExitCode, finished.Output));
        Assert.Contains("Simulated 4 eNBs", finished.Errors);
        Assert.Contains(File.ReadLines(_folder["net.truth/handovers.csv"]), line => line.Contains(",completed,"));
        Assert.Equal(
            12, InventoryFile.Read(_folder["net.cells.csv"], Assert.Fail).Cells.Count(cell => cell.Latitude > 0));
    }

    [Fact]
    public async Task A_paced_connection_gets_the_bytes_of_the_file()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        Task<Finished> sender = Task.Run(() =>
            Outside.Run(Outside.X2Stream, [.. Small, "--connect", $"{listener.LocalEndpoint}", "--speed", "100"]));
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using TcpClient client = await listener.AcceptTcpClientAsync(patience.Token);
        using var received = new MemoryStream();
        await client.GetStream().CopyToAsync(received, patience.Token);
        Outside.Run(Outside.X2Stream, [.. Small, _folder["net.pcap"], "--no-truth"]);

        Assert.Equal(0, (await sender).ExitCode);
        Assert.Equal(
            File.ReadAllBytes(Assert.Single(Directory.GetFileSystemEntries(_folder.Path))), received.ToArray());
    }

    [Fact]
    public void An_endless_simulation_ends_when_its_reader_leaves()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The console's stream hides a closed pipe there.");
        using var process = Process.Start(new ProcessStartInfo(Outside.X2Stream, ["simulate", "-", "--duration", "0"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });
        Assert.Equal(0xD4, process.StandardOutput.BaseStream.ReadByte());
        process.StandardOutput.Close();
        bool ended = process.WaitForExit(TimeSpan.FromMinutes(1));
        process.Kill();

        Assert.True(ended);
        Assert.Equal(1, process.ExitCode);
    }

    [Theory]
    [InlineData("", "Name a file")]
    [InlineData("--sed", "'--sed' is no option")]
    [InlineData("- --enbs 1", "from 2 to")]
    [InlineData("- --faults pingpong", "ping_pong")]
    [InlineData("- --rate 5 --speed 2", "not both")]
    [InlineData("- --rate NaN", "rate must be")]
    [InlineData("- --start 01/02/2026", "is no time")]
    [InlineData("--connect 5000", "HOST:PORT")]
    public void A_wrong_command_line_says_what_to_write(string arguments, string message)
    {
        Finished finished =
            Outside.Run(Outside.X2Stream, ["simulate", .. arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

        Assert.Equal((2, ""), (finished.ExitCode, finished.Output));
        Assert.Contains(message, finished.Errors);
    }
}
