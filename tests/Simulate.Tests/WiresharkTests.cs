using X2Stream.Simulate.Truth;

namespace X2Stream.Simulate.Tests;

/// <summary>tshark is a decoder that shares nothing with ours.</summary>
public sealed class WiresharkTests
{
    [Fact]
    public void Tshark_reads_every_layer_without_complaint()
    {
        string tshark = Outside.Program("tshark");
        using var folder = new TempFolder();
        var run = new Run(Run.Small with { UesPerEnb = 60, AssociationLife = TimeSpan.FromSeconds(60) });
        File.WriteAllBytes(folder["net.pcap"], run.Capture);

        string[] fields =
        [
            "_ws.expert.message", "ip.checksum.status", "sctp.checksum.status", "sctp.chunk_type", "x2ap.procedureCode",
            "x2ap.mME_UE_S1AP_ID", "lte-rrc.targetPhysCellId", "lte-rrc.sourcePhysCellId", "sctp.data_e_bit",
            "lte-rrc.rootSequenceIndex", "lte-rrc.sourceDl_CarrierFreq", "lte-rrc.connectionFailureType_r10",
            "nr-rrc.ssbFrequency",
        ];
        Finished finished = Outside.Run(
            tshark,
            [
                "-r", folder["net.pcap"], "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE",
                "-o", "sctp.reassembly:TRUE", "-T", "fields", .. fields.SelectMany(field => new[] { "-e", field }),
            ]);
        string[][] frames = [.. finished.Output.TrimEnd('\n').Split('\n').Select(line => line.Split('\t'))];
        string[] All(int field) =>
            [.. frames.SelectMany(frame => frame[field].Split(',', StringSplitOptions.RemoveEmptyEntries))];

        Assert.Equal(run.Result.Frames, frames.Length);
        Assert.Empty(All(0));
        Assert.All(frames, frame => Assert.Equal(("1", "1"), (frame[1], frame[2])));
        Assert.Equal([0, 1, 2, 3, 4, 6, 7, 8, 10, 11, 14], All(3).Distinct().Select(int.Parse).Order());
        Assert.Equal(run.Result.Messages, All(4).Length);
        Assert.Equal(run[TruthTable.Handovers].Select(row => row["mme_ue_s1ap_id"]).Order(), All(5).Order());
        Assert.NotEmpty(All(6));
        Assert.Equal(All(6).Concat(All(7)).Order(), All(9).Order());
        Assert.Equal(All(5).Select(_ => "1300"), All(10));
        Assert.Equal(run[TruthTable.MobilityFailures].Count(row => row["kind"] == "rlf"), All(11).Length);
        Assert.Equal(run[TruthTable.SgnbAdditions].Select(_ => "636666"), All(12));
        Assert.Contains(All(8), lastFragment => lastFragment is "0" or "False");
    }
}
