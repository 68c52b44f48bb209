using X2Stream.Simulate.Messages;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Timing;
using X2Stream.Simulate.Wire;

namespace X2Stream.Simulate.Procedures;

/// <summary>The scripts that bring links up, reset them and take them down (8.3.3, 8.3.4, 8.7.1).</summary>
internal sealed class LinkLife(World world)
{
    private const int FirstDynamicPort = 49152, DynamicPorts = 16384;
    private const long PatienceUs = 30 * Scheduler.Second;

    private readonly Dice _dice = world.Dice;
    private readonly SetupMessages _messages = new(world.Options.ReportPeriod);

    public void Start(List<Link> links)
    {
        foreach (Link link in links)
        {
            link.Association = new Association(
                world.Capture, world.Clock, link.Client.Address, link.Server?.Address ?? link.Client.GnbAddress);
            link.Association.Renew(_dice, Association.X2Port);
            link.IsUp = world.Options.MidAssociation;
            world.Clock.Start(Live(link), _dice.Seconds(0, 3));
        }

        // Even a healthy network has the odd restart and reset.
        foreach (bool restarts in (bool[])[true, false])
        {
            if (_dice.Pick(links) is { FlapsFromUs: null, IsRefused: false, Server: not null } link
                && world.Options.AssociationLife is null)
            {
                world.Clock.Start(Mishap(link, restarts), restarts ? _dice.Seconds(120, 360) : _dice.Seconds(480, 720));
            }
        }
    }

    /// <summary>Shuts a link down in order, and sets it up again after a while.</summary>
    public IEnumerable<long> Pause(Link link, long downUs) => Restart(link, gently: true, Association.X2Port, downUs);

    private IEnumerator<long> Live(Link link)
    {
        IEnumerable<long> pauses = link.IsUp ? [] : Connect(link);
        if (link.FlapsFromUs is { } fromUs)
        {
            pauses = pauses.Concat(Flap(link, fromUs));
        }
        else if (world.Options.AssociationLife is { } life)
        {
            pauses = pauses.Concat(ComeAndGo(link, life));
        }

        return pauses.GetEnumerator();
    }

    private IEnumerable<long> Flap(Link link, long fromUs)
    {
        for (long upUs = fromUs - world.Clock.NowUs; ; upUs = _dice.Seconds(35, 65))
        {
            yield return upUs;
            foreach (long pause in Restart(link, gently: false, Association.X2Port))
            {
                yield return pause;
            }
        }
    }

    private IEnumerable<long> ComeAndGo(Link link, TimeSpan life)
    {
        for (int port = _dice.Below(DynamicPorts); ; port = (port + 1) % DynamicPorts)
        {
            yield return (long)_dice.Exponential(life.TotalMicroseconds);
            foreach (long pause in Restart(link, gently: _dice.Chance(0.7), (ushort)(FirstDynamicPort + port)))
            {
                yield return pause;
            }
        }
    }

    // It waits for a handover to interrupt, so that even a short capture has an aborted one.
    private IEnumerator<long> Mishap(Link link, bool restarts)
    {
        for (long endUs = world.Clock.NowUs + PatienceUs; link.OpenAttempts.Count == 0 && world.Clock.NowUs < endUs;)
        {
            yield return _dice.Milliseconds(20, 40);
        }

        foreach (long pause in restarts ? Restart(link, gently: false, Association.X2Port) : Reset(link))
        {
            yield return pause;
        }
    }

    private IEnumerable<long> Reset(Link link)
    {
        link.Send(Side.Server, SetupMessages.ResetRequest);
        TakeDown(link);
        yield return _dice.Milliseconds(5, 20);
        link.Send(Side.Client, SetupMessages.ResetResponse);
        link.IsUp = true;
    }

    private IEnumerable<long> Restart(Link link, bool gently, ushort clientPort, long downUs = 0)
    {
        link.Association.Control(Side.Client, gently ? ChunkType.Shutdown : ChunkType.Abort);
        TakeDown(link);
        if (gently)
        {
            yield return HopUs();
            link.Association.Control(Side.Server, ChunkType.ShutdownAck);
            yield return HopUs();
            link.Association.Control(Side.Client, ChunkType.ShutdownComplete);
        }

        yield return downUs + _dice.Seconds(1, 6);
        link.Association.Renew(_dice, clientPort);
        foreach (long pause in Connect(link))
        {
            yield return pause;
        }
    }

    private IEnumerable<long> Connect(Link link)
    {
        ChunkType[] handshake = [ChunkType.Init, ChunkType.InitAck, ChunkType.CookieEcho, ChunkType.CookieAck];
        for (int i = 0; i < handshake.Length; i++)
        {
            link.Association.Control(i % 2 == 0 ? Side.Client : Side.Server, handshake[i]);
            yield return HopUs();
        }

        Enb client = link.Client;
        link.Send(Side.Client, link.Server is null ? SetupMessages.EndcRequest(client) : SetupMessages.Request(client));
        yield return _dice.Milliseconds(3, 15);
        while (link.IsRefused)
        {
            link.Send(Side.Server, SetupMessages.Failure);
            yield return _dice.Seconds(40, 70);
            link.Send(Side.Client, SetupMessages.Request(client));
            yield return _dice.Milliseconds(3, 15);
        }

        if (link.Server is { } server)
        {
            link.Send(Side.Server, SetupMessages.Response(server), _messages.StatusRequest(client));
            yield return HopUs();
            link.Send(Side.Client, SetupMessages.StatusResponse, _messages.StatusRequest(server));
            yield return HopUs();
            link.Send(Side.Server, SetupMessages.StatusResponse);
        }
        else
        {
            link.Send(Side.Server, SetupMessages.EndcResponse(client));
        }

        link.IsUp = true;
    }

    private static void TakeDown(Link link)
    {
        link.IsUp = false;
        link.EndAttempts(Outcome.Aborted);
    }

    private long HopUs() => _dice.Milliseconds(0.4, 2);
}
