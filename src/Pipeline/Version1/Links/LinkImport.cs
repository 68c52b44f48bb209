using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Links;
using X2Stream.Pipeline.Version1.Enbs;
using Timer = X2Stream.Aggregate.Links.Timer;

namespace X2Stream.Pipeline.Version1.Links;

/// <summary>The state of one shard of the link stage. Members are read in the order in which they stand here.</summary>
internal static class LinkImport
{
    public static LinkStageState Read(Reader reader)
    {
        LinkTableState links;
        return new()
        {
            WindowEnd = reader.Value<long>(),
            Now = reader.Value<long>(),
            LastGap = reader.Value<long>(),
            Counters = reader.Counters(),
            Links = links = ReadLinks(reader),
            Attempts = ReadAttempts(reader),
            Gateways = ReadUpdatesAndGateways(reader, links),
        };
    }

    private static LinkTableState ReadLinks(Reader reader)
    {
        var links = new LinkTableState { ById = reader.Map((long id) => id, (OldLink old) => old.Convert()) };
        foreach (int number in reader.Array<int>())
        {
            LinkPath[] paths = reader.Array<LinkPath>();
            links.ById[number].Value.FirstCell[0] = ReadCells(reader, links.Cells);
            links.ById[number].Value.FirstCell[1] = ReadCells(reader, links.Cells);
            links.Details[number] = new LinkDetails
            {
                FurtherPaths = paths,
                NoSetupBefore = reader.Value<OldSides<long>>().Convert(),
                NoUpdateBefore = reader.Value<OldSides<long>>().Convert(),
                Legs = Array.ConvertAll(reader.Array<OldSides<int>>(), leg => new GatewayLeg(leg.A, leg.B)),
                NextLegToReplace = reader.Value<byte>(),
            };
        }

        reader.Array<int>(); // The active links, which their flags tell too.
        links.ByAssociation = reader.Array<int>();
        reader.Value<int>(); // How many were detached.
        return links;
    }

    private static int ReadCells(Reader reader, Pool<PeerCell> cells)
    {
        int first = 0;
        foreach (long cell in reader.Array<long>())
        {
            int number = cells.Add();
            (cells[number], first) = (new() { Cell = new(cell), Earfcn = -1, Tac = -1, Next = first }, number + 1);
        }

        return first;
    }

    private static OpenAttemptsState ReadAttempts(Reader reader)
    {
        var attempts = new OpenAttemptsState
        {
            Pool = reader.Pool((OldOpenAttempt old) => old.Convert()),
            OldestAlike = reader.Map((long key) => key, (int number) => number),
        };
        Timer[] timers = [Timer.Prepare, Timer.Execute, Timer.Conditional, Timer.Withdrawn];
        Array.ForEach(timers, timer => attempts.Deadlines[timer] = new DeadlineQueue { First = reader.Value<int>() });
        Array.ForEach(timers, timer => attempts.Deadlines[timer].Last = reader.Value<int>());
        reader.Value<long>(); // The earliest deadline.
        return attempts;
    }

    private static GatewayState ReadUpdatesAndGateways(Reader reader, LinkTableState links)
    {
        foreach (int linkAndSide in reader.Array<int>())
        {
            links.Details.TryAdd(linkAndSide / 2, new LinkDetails());
            links.Details[linkAndSide / 2].Updates[linkAndSide % 2] = new ConfigurationChange
            {
                Node = new(reader.Value<long>()),
                Cells = [.. reader.Array<OldWaitingCell>().Select(old => old.Change.Convert(old.NeighbourCount).Entry)],
                Neighbours = [.. reader.Array<OldNeighbour>().Select(old => old.Convert())],
                GroupsAdded = [.. reader.Array<OldGroup>().Select(old => old.Convert())],
                GroupsDeleted = [.. reader.Array<OldGroup>().Select(old => old.Convert())],
            };
        }

        reader.Value<int>(); // The size of the updates.
        return new GatewayState
        {
            LinksByLeg = reader.Array<int>().ToDictionary(leg => leg, _ => reader.Array<int>().ToList()),
            Recent = ReadSightings(reader),
            Older = ReadSightings(reader),
            RecentEnd = reader.Value<long>(),
        };
    }

    private static FlatMap<GatewayMessage, Sightings> ReadSightings(Reader reader) =>
        reader.Map((Words2 key) => new GatewayMessage(key.A, key.B), (OldSightings old) => old.Convert());
}
