using System.Text.Json.Nodes;

namespace X2Stream.Cli.Tests;

public sealed class FindingSettingTests
{
    [Fact]
    public void Analyze_takes_mutes_from_its_flags_and_from_a_config_file_whose_outputs_it_leaves_alone()
    {
        using var folder = new TempFolder();
        string capture = folder["net.pcap"], config = folder["x2stream.toml"];
        Outside.Run(Outside.X2Stream, "simulate", capture, "--duration", "10s", "--enbs", "16",
            "--faults", "pci_collision,pci_confusion,one_way_neighbour");
        File.WriteAllLines(config, ["mute = ['pci_collision']", $"out = '{folder["service"]}'"]);

        Finished run = Outside.Run(Outside.X2Stream,
            "analyze", capture, "--out", folder["out"], "--config", config, "--mute", "one_way_neighbour");

        JsonNode finding =
            Assert.Single(JsonNode.Parse(File.ReadAllText(folder["out/summary.json"]))["findings"].AsArray());
        Assert.Equal("pci_confusion", (string)finding["kind"]);
        Assert.Contains($"Check: {finding["check"]}", run.Output);
        Assert.False(Directory.Exists(folder["service"]));

        File.WriteAllText(config, "threshold = ['too_late=200']");
        run = Outside.Run(Outside.X2Stream, "analyze", capture, "--config", config);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("too_late takes a number from 0.1 to 90", run.Errors);
    }
}
