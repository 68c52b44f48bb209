namespace X2Stream.Cli.Tests.Faults;

internal enum Layout { RunToFiles, RunToKafka, Cluster }

internal enum FaultKind
{
    // These cost no row.
    Stall, SendTwice, FutureCapture,
    RefuseRecord, RefuseForAWhile, DelayAnswer, DropConnections, BrokerDown,
    RepeatRecords, KillWorker, StopWorker,

    // These cost none with folders, which can be read again.
    Kill, Stop,

    // These cost rows.
    LongStall, LosePart, SkewClock, Trim,
}

/// <summary>A fault comes with a part of the capture, and strikes one site or worker. The number varies it.</summary>
internal sealed record Fault(int Part, FaultKind Kind, int Target, int Number);

/// <summary>What a seed decides. Twelve seeds in a row have every layout, source and severity.</summary>
internal sealed class Schedule
{
    public Schedule(int seed)
    {
        var random = new Random(seed);
        (Seed, Layout, UsesFolders, IsLossy) = (seed, (Layout)(seed % 3), seed % 2 == 0, seed / 6 % 2 == 1);
        (Network, Threads, Workers) = (Network.Of(random.Next(4)), random.Next(1, 4), random.Next(1, 3));

        List<FaultKind> harmless = [FaultKind.Stall, FaultKind.Stall, FaultKind.SendTwice, FaultKind.FutureCapture];
        List<FaultKind> harmful = [FaultKind.LongStall, FaultKind.LosePart, FaultKind.SkewClock];
        (UsesFolders ? harmless : harmful).AddRange([FaultKind.Kill, FaultKind.Kill, FaultKind.Stop]);
        if (Layout != Layout.RunToFiles)
        {
            // A refusal for good ends the process, and so is as bad as a kill.
            (UsesFolders ? harmless : harmful).AddRange([FaultKind.RefuseRecord, FaultKind.RefuseRecord]);
            harmless.AddRange(
                [FaultKind.RefuseForAWhile, FaultKind.DelayAnswer, FaultKind.DropConnections, FaultKind.BrokerDown]);
        }

        if (Layout == Layout.Cluster)
        {
            harmless.AddRange([FaultKind.RepeatRecords, FaultKind.KillWorker, FaultKind.StopWorker]);
            harmful.AddRange([FaultKind.Trim, FaultKind.Trim]);
        }

        // What is missing before a source's first frame or after its last, nothing can know.
        Fault Draw(List<FaultKind> kinds) => new(
            random.Next(1, Network.Parts - 2), kinds[random.Next(kinds.Count)], random.Next(2), random.Next(1000));
        Faults =
        [
            .. Enumerable.Range(0, 7).Select(i => Draw(IsLossy && i < 2 ? harmful : harmless))
                .OrderBy(fault => fault.Part),
        ];
    }

    public int Seed { get; }

    public Layout Layout { get; }

    /// <summary>Otherwise the two sites send over TCP.</summary>
    public bool UsesFolders { get; }

    /// <summary>Otherwise everything can be made up for, so the output must be the truth without any mark.</summary>
    public bool IsLossy { get; }

    public Network Network { get; }

    public int Threads { get; }

    public int Workers { get; }

    public Fault[] Faults { get; }

    public override string ToString() =>
        $"Seed {Seed}, {Layout}, {(UsesFolders ? "folders" : "TCP")}, {(IsLossy ? "lossy" : "lossless")}, "
        + string.Join(' ', Faults.Select(fault => $"{fault.Part}:{fault.Kind}/{fault.Target}"));
}
