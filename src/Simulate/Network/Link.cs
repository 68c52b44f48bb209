using X2Stream.Simulate.Procedures;
using X2Stream.Simulate.Wire;

namespace X2Stream.Simulate.Network;

/// <summary>
/// An X2 interface from an eNB to another or, where <paramref name="server"/> is null, to its en-gNB.
/// </summary>
internal sealed class Link(Enb client, Enb? server)
{
    public Enb Client => client;

    public Enb? Server => server;

    /// <summary>Set when the run begins.</summary>
    public Association Association { get; set; } = null!;

    /// <summary>Whether it is set up. While it is not, UEs change cells over S1, unseen.</summary>
    public bool IsUp { get; set; }

    /// <summary>Counts the resets and restarts, each of which wipes out the link's UE contexts.</summary>
    public int Generation { get; private set; }

    /// <summary>When a planted fault starts to break it again and again.</summary>
    public long? FlapsFromUs { get; set; }

    /// <summary>The server refuses every set-up.</summary>
    public bool IsRefused { get; set; }

    public List<Attempt> OpenAttempts { get; } = [];

    public Side SideOf(Enb enb) => enb == client ? Side.Client : Side.Server;

    public Enb? PeerOf(Enb enb) => enb == client ? server : client;

    /// <summary>Sends a message that concerns no UE context.</summary>
    public void Send(Side from, params ReadOnlySpan<byte[]> messages) => Association.Send(from, forUe: false, messages);

    public void EndAttempts(Outcome outcome)
    {
        Generation++;
        while (OpenAttempts.Count > 0)
        {
            OpenAttempts[^1].End(outcome);
        }
    }
}
