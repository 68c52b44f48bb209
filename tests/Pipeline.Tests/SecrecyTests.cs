using System.Runtime.InteropServices;
using System.Text;
using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;
using X2Stream.Sink.Formats;

namespace X2Stream.Pipeline.Tests;

public sealed class SecrecyTests
{
    [Theory]
    [InlineData(FileFormat.Arrow)]
    [InlineData(FileFormat.Jsonl)]
    public void No_key_or_rrc_container_reaches_a_file(FileFormat format)
    {
        HashSet<ulong> traces =
            [.. Secrets().SelectMany(Spellings).Select(spelling => BitConverter.ToUInt64(spelling))];
        Assert.InRange(traces.Count, 100, int.MaxValue);
        Assert.True(Holds(Simulated.Capture, traces), "The search must find them where they are.");

        using var folder = new TempFolder();
        var options = new AnalysisOptions { OutputFolder = folder.Path, Format = format, Strict = true };
        Analysis.Run(new MemoryStream(Simulated.Capture), options, TestContext.Current.CancellationToken);
        Assert.DoesNotContain(Directory.GetFiles(folder.Path), file => Holds(File.ReadAllBytes(file), traces));
    }

    /// <summary>The forms in which a secret could be written. Hex of only digits could be any number.</summary>
    private static IEnumerable<byte[]> Spellings(byte[] secret) =>
        new[] { Convert.ToHexString(secret), Convert.ToHexStringLower(secret), Convert.ToBase64String(secret) }
            .Where(text => text[..8].Any(char.IsLetter)).Select(Encoding.ASCII.GetBytes).Append(secret);

    private static bool Holds(ReadOnlySpan<byte> bytes, HashSet<ulong> traces)
    {
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[1..])
        {
            if (traces.Contains(MemoryMarshal.Read<ulong>(bytes)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Twelve bytes of each key, and of each RRC container where they are varied enough to be told by.
    /// </summary>
    private static List<byte[]> Secrets()
    {
        List<byte[]> secrets = [];
        var context = new PerContext();
        using Feed feed = Feed.FromStream(new MemoryStream(Simulated.Capture));
        while (feed.Read() is { } batch)
        {
            foreach (ref readonly FeedItem item in batch.Items)
            {
                if (item.Kind == FeedItemKind.Message)
                {
                    Collect(X2apMessage.Read(batch.Payload(item), context), secrets);
                }
            }

            batch.Release();
        }

        return secrets.FindAll(secret => secret.Take(8).Distinct().Count() > 6);
    }

    private static void Collect(X2apMessage message, List<byte[]> secrets)
    {
        foreach (IeField ie in message.Ies)
        {
            if (ie.Id == IeId.UEContextInformation)
            {
                var ue = UEContextInformation.From(ie.Value);
                secrets.Add(ue.ASSecurityInformation.KeyENodeBStar.Bytes[..12].ToArray());
                secrets.Add(ue.RRCContext[^12..].ToArray());
            }
            else if (ie.Value.Bytes.Length >= 12 && ie.Id
                is IeId.SgNBSecurityKey or IeId.MeNBtoSgNBContainer or IeId.TargeteNBtoSourceENBTransparentContainer)
            {
                secrets.Add(ie.Value.Bytes[^12..].ToArray());
            }
        }
    }
}
