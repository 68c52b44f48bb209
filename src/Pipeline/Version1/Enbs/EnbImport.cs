using X2Stream.Aggregate;
using X2Stream.Aggregate.Endc;
using X2Stream.Aggregate.Events;
using X2Stream.Aggregate.Mobility;
using X2Stream.Aggregate.Protocol;
using X2Stream.Aggregate.Radio;
using X2Stream.Aggregate.Storage;
using X2Stream.Aggregate.Tables;
using X2Stream.Aggregate.Topology;

namespace X2Stream.Pipeline.Version1.Enbs;

/// <summary>The state of the two windowed stages. Members are read in the order in which they stand here.</summary>
internal static class EnbImport
{
    public static EnbAggregatorState Read(Reader reader) => new EnbAggregatorState
    {
        WindowEnd = reader.Value<long>(),
        GapEnd = reader.Value<long>(),
        Counters = reader.Counters(),
        DeclaredNodes = ReadDeclared(reader),
        Cells = ReadCells(reader),
        Nodes = ReadNodes(reader),
        Handovers = ReadHandovers(reader),
        Endc = new()
        {
            Additions = ReadKpis(reader, (Words3 key) => new Anchoring(new(key.A), key.B, new(key.C))),
            Procedures = ReadGuarded(reader,
                (Words2 key) => new ProcedureKey(key.A, (int)key.B, (int)(key.B >> 32)),
                (OldProcedureCount old) => new ProcedureCount(old.Enb.Convert(), new(old.Gnb), old.Messages)),
        },
        Interference = ReadInterference(reader),
        Abs = ReadGuarded(reader, (Words2 key) => new AbsOffer(new(key.A), key.B), (OldHeldAbs old) => old.Convert()),
        Loads = ReadGuarded(reader, (long cell) => new CellId(cell), (OldLoad old) => old.Convert()),
        Errors = ReadGuarded(reader, (OldErrorKey key) => key.Convert(),
            (OldErrorCount old) => new ErrorCount(old.Sender.Convert(), old.FirstTime, old.Count)),
    }.WithObserver(reader);

    public static NeighbourhoodState ReadNeighbourhood(Reader reader, OldFindings findings)
    {
        long windowEnd = reader.Value<long>();
        return new()
        {
            WindowEnd = windowEnd,
            GapEnd = reader.Value<long>(),
            Counters = reader.Counters(),
            Kpis = ReadKpis<Words2, SharedKpiKey>(reader, ShareOf),
            DeclaredNodes = ReadDeclared(reader),
            Findings = FindingImport.ReadFindings(reader, windowEnd, findings),
        };
    }

    private static SharedKpiKey ShareOf(Words2 key) => new(key.A, (KpiScope)key.B);

    private static FlatMap<NodeId, bool> ReadDeclared(Reader reader) =>
        reader.Map((long node) => new NodeId(node), (bool unused) => unused);

    /// <summary>A table that its links' quotas follow.</summary>
    private static FlatMap<TKey, TValue> ReadGuarded<TOldKey, TOldValue, TKey, TValue>(
        Reader reader, Func<TOldKey, TKey> key, Func<TOldValue, TValue> value)
        where TOldKey : unmanaged
        where TOldValue : unmanaged
        where TKey : unmanaged
        where TValue : unmanaged
    {
        FlatMap<TKey, TValue> table = reader.Map(key, value);
        reader.SkipQuotas();
        return table;
    }

    private static Dictionary<CellId, ServedCell> ReadCells(Reader reader)
    {
        var cells = reader.Array<long>().ToDictionary(cell => new CellId(cell), _ => WithNeighbours(new ServedCell
        {
            Id = new(reader.Value<long>()),
            Node = new(reader.Value<long>()),
            Configuration = reader.Value<OldConfiguration>().Convert(),
            State = reader.Value<CellState>(),
            IsConfigured = reader.Value<bool>(),
            Revision = reader.Value<int>(),
            ListedTime = reader.Value<long>(),
        }, reader.Array<OldListedNeighbour>()));
        reader.SkipQuotas();
        reader.SkipQuotas();
        reader.Value<int>(); // The sum of the lists' lengths.
        return cells;
    }

    /// <summary>Version 1 kept, for each neighbour, the one route that had stated it last.</summary>
    private static ServedCell WithNeighbours(ServedCell cell, OldListedNeighbour[] neighbours)
    {
        cell.Neighbours = [.. neighbours.Select(old => new Neighbour(new(old.Cell), old.Pci, old.Arfcn))];
        foreach (var onRoute in neighbours.GroupBy(old => old.Route, old => new CellId(old.Cell)))
        {
            (cell.Stated ??= new()).Add(new StatingLink(onRoute.Key, Id: 0), [.. onRoute]);
        }

        return cell;
    }

    private static Dictionary<NodeId, KnownNode> ReadNodes(Reader reader)
    {
        reader.SkipQuotas();
        return reader.Array<long>().ToDictionary(node => new NodeId(node), _ => new KnownNode
        {
            Groups = [.. reader.Array<long>().Select(group => new GuGroup(new((uint)group), (int)(group >> 32)))],
            Revision = reader.Value<int>(),
        });
    }

    private static HandoverState ReadHandovers(Reader reader)
    {
        var state = new HandoverState
        {
            Completions = ReadCompletions(reader),
            ConditionalCompletions = ReadCompletions(reader),
            Relations = ReadRelations(reader),
            Failures = reader.Map((OldFailureKey key) => key.Convert(), (int count) => count),
            Bearers = ReadGuarded(reader, (Words3 key) => new QciKey(new(key.A), new(key.B), key.C),
                (OldBearers old) => new BearerCounts(old.Requested, old.Admitted, old.Completed)),
        };
        reader.Value<int>(); // What unanswered links had added.
        return state;
    }

    /// <summary>Version 1 summed relations without their eNBs, and then the eNBs by themselves.</summary>
    private static RelationTable ReadRelations(Reader reader)
    {
        const long Elsewhere = RelationKey.Elsewhere;
        var table = new RelationTable();
        Add(key => new(new(new(key.A), new(key.B)), new(Elsewhere), new(Elsewhere)));
        Add(key => (KpiScope)key.B == KpiScope.Outgoing
            ? new(new(new(Elsewhere), new(Elsewhere)), new(key.A), new(Elsewhere))
            : new(new(new(Elsewhere), new(Elsewhere)), new(Elsewhere), new(key.A)));
        return table;

        void Add(Func<Words2, RelationKey> convert)
        {
            KpiTable<RelationKey> read = ReadKpis(reader, convert);
            foreach (ref var entry in read.Entries)
            {
                ref Kpi kpi = ref table.Entries.GetOrAdd(entry.Key).Kpi;
                kpi.Counts = entry.Value.Counts;
                table.Histograms.Add(ref kpi.Latencies, read.Histograms.Fold(entry.Value.Latencies));
            }
        }
    }

    private static RecentState<UeKey> ReadCompletions(Reader reader) => new()
    {
        Current = reader.Map((Words2 key) => new UeKey(key.A, key.B), (long time) => time),
        Previous = reader.Map((Words2 key) => new UeKey(key.A, key.B), (long time) => time),
        CurrentEnd = reader.Value<long>(),
    };

    private static KpiTable<TKey> ReadKpis<TOldKey, TKey>(Reader reader, Func<TOldKey, TKey> convert)
        where TOldKey : unmanaged
        where TKey : unmanaged
    {
        List<(TOldKey Key, OldKpi Kpi)> entries = reader.Entries<TOldKey, OldKpi>();
        LatencyBucket[] buckets =
            [.. reader.Array<long>().Select(old => new LatencyBucket((uint)old, (int)(old >> 32)))];
        (var table, var sum) = (new KpiTable<TKey>(), new LatencySum());
        foreach ((TOldKey key, OldKpi kpi) in entries)
        {
            sum.Add(kpi.Length == 0 ? [] : buckets.AsSpan(kpi.Start, kpi.Length));
            table.Merge(convert(key), kpi.Counts.Convert(), sum.Take());
        }

        return table;
    }

    private static InterferenceState ReadInterference(Reader reader)
    {
        var state = new InterferenceState
        {
            Reports = reader.Map((Words2 key) => new HeldReportKey(new(key.A), key.B), (OldHold old) => old.Convert()),
            NewestOfCell = reader.Map((long cell) => new CellId(cell), (int number) => number),
            Totals = reader.Pool((OldTotals old) => old.Convert()),
            HasEnhancedRntp = reader.Value<bool>(),
        };
        reader.SkipQuotas();
        return state;
    }
}
