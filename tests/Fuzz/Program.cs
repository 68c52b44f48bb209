using SharpFuzz;
using X2Stream.Decode.Tests;
using X2Stream.Fuzz;
using X2Stream.Ingest.Tests.Wire;

switch (args)
{
    case ["seed", string target, string folder]:
        Directory.CreateDirectory(folder);
        foreach ((int number, byte[] seed) in Seeds(target).Index())
        {
            File.WriteAllBytes(Path.Combine(folder, $"seed-{number}"), seed);
        }

        return 0;

    case ["replay", string target, .. string[] files]:
        Array.ForEach(files, file => Run(target, File.ReadAllBytes(file)));
        return 0;

    case ["fuzz", string target]:
        Fuzzer.OutOfProcess.Run(stream =>
        {
            var input = new MemoryStream();
            stream.CopyTo(input);
            Run(target, input.ToArray());
        });
        return 0;

    default:
        Console.Error.WriteLine("Usage: seed TARGET FOLDER | replay TARGET FILE... | fuzz TARGET (under afl-fuzz)");
        return 2;
}

static IEnumerable<byte[]> Seeds(string target) => target switch
{
    "per" => PerTarget.Seeds(),
    "rrc" => RrcTarget.Seeds(),
    "inventory" => TextTargets.InventorySeeds(),
    "hex" => TextTargets.HexSeeds(),
    _ => Targets.Seeds(target),
};

static void Run(string target, byte[] input)
{
    switch (target)
    {
        case "per": PerTarget.Run(input); break;
        case "rrc": new RrcTarget().Run(input); break;
        case "inventory": TextTargets.ReadInventory(input); break;
        case "hex": TextTargets.ReadHex(input); break;
        default: Targets.Run(target, input); break;
    }
}
