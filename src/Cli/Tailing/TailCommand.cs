using System.CommandLine;
using Confluent.Kafka;
using X2Stream.Aggregate.Tables;
using X2Stream.Cli.Options;
using X2Stream.Sink.Formats;
using X2Stream.Sink.Kafka;

namespace X2Stream.Cli.Tailing;

/// <summary><c>x2stream tail</c>: a table's topic as JSON lines.</summary>
internal sealed class TailCommand : Command
{
    private readonly AnalysisFlags _flags = new();
    private readonly Argument<string> _table =
        new("table") { Description = "The table, such as handovers or handover_kpi." };
    private readonly Option<bool> _follow =
        new("--follow", "-f") { Description = "Wait for new rows instead of exiting." };

    public TailCommand()
        : base("tail", "Print a table's Kafka topic as JSON lines.")
    {
        Add(_table);
        Array.ForEach([.. _flags.Kafka, _follow], Add);
        SetAction(parsed => Run(
            TopicOf(parsed.GetRequiredValue(_table)),
            AnalysisFlags.KafkaOf(_flags.Read(parsed)) ?? throw new UsageException("tail needs --kafka BROKERS."),
            parsed.GetValue(_follow)));
    }

    private static string TopicOf(string name) =>
        Catalog.All.Select(table => KafkaRecord.TopicOf(table.Name))
            .FirstOrDefault(topic => topic == name || topic == KafkaRecord.TopicOf(name))
        ?? throw new UsageException(
            $"There is no table '{name}'. There are {string.Join(", ", Catalog.All.Select(table => table.Name))}.");

    private static int Run(string topic, KafkaSettings settings, bool follow)
    {
        settings.Warnings.ToList().ForEach(Terminal.Warn);
        using var reader = new TopicReader(settings, topic);
        using Stream output = StandardOutput.Open();
        int exitCode = ExitCode.Success;
        foreach (ConsumeResult<byte[], byte[]> record in follow ? reader.Follow(Terminal.Warn) : reader.ReadToEnd())
        {
            try
            {
                output.Write(JsonLinesWriter.Convert(record.Message.Value));
            }
            catch (InvalidDataException error)
            {
                Terminal.Warn(
                    $"skipped offset {record.Offset} of partition {record.Partition.Value}: {error.Message}.");
                exitCode = ExitCode.Failure;
            }
            catch (IOException error) when (StandardOutput.IsClosedPipe(error))
            {
                break;
            }
        }

        return exitCode;
    }
}
