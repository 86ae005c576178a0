using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Sep2.Iec104;
using Command = System.CommandLine.Command;

namespace Sep2Server.Commands;

internal static class Iec104ReadCommands
{
    private const string Heading = "   CA       IOA  TYPE                VALUE  QUALITY     CAUSE         TIME";

    public static Command Interrogate()
    {
        var dialer = new Iec104Dialer();
        var group = OptionRules.Number("--group", "Only this group: 1 to 16, or 1 to 4 for counters.", 1, 16);
        var counters = new Option<bool>("--counters") { Description = "Read the counters instead." };
        var command = dialer.Describe("interrogate", "Print a station's values.", [], group, counters);
        command.SetAction(
            (parsed, cancel) =>
                parsed.GetValue(counters) && parsed.GetValue(group) > 4
                    ? throw new CommandException(
                        "Counters have the groups 1 to 4. Choose one of them, or leave --group out."
                    )
                    : dialer.RunAsync(
                        parsed,
                        async session =>
                        {
                            session.DiscardMonitored();
                            var answer = await (
                                parsed.GetValue(counters)
                                    ? session.Master.InterrogateCountersAsync(
                                        session.Station,
                                        parsed.GetValue(group),
                                        cancel: cancel
                                    )
                                    : session.Master.InterrogateAsync(session.Station, parsed.GetValue(group), cancel)
                            );
                            var items = answer.Select(Row.Of).ToList();
                            parsed.Print(
                                dialer.Json,
                                new { items },
                                items.Select(row => row.ToString()).Prepend(Heading)
                            );
                        },
                        cancel
                    )
        );
        return command.WithExamples(
            ("Read every point", "sep2 iec104 interrogate 127.0.0.1:2404"),
            (
                "The same over TLS",
                "sep2 iec104 interrogate 127.0.0.1 --certificate scada.crt --key scada.key --peer-certificate plant.crt"
            )
        );
    }

    public static Command Watch()
    {
        var dialer = new Iec104Dialer();
        var count = OptionRules.Number("--count", "Stop after this many values.", 1, int.MaxValue);
        var command = dialer.Describe(
            "watch",
            "Interrogate a station, then print what it sends until interrupted. JSON is one object a line.",
            [],
            count
        );
        command.SetAction(
            (parsed, cancel) =>
                dialer.RunAsync(
                    parsed,
                    async session =>
                    {
                        var (output, json) = (parsed.InvocationConfiguration.Output, parsed.GetValue(dialer.Json));
                        var values = session
                            .Master.ReadMonitoredAsync(cancel)
                            .SelectMany(batch => batch)
                            .Select(Row.Of);
                        _ = InterrogateAsync(session, parsed.InvocationConfiguration.Error);
                        output.Write(json ? "" : Heading + output.NewLine);
                        try
                        {
                            await foreach (
                                var row in parsed.GetValue(count) is > 0 and var limit ? values.Take(limit) : values
                            )
                            {
                                output.WriteLine(
                                    json ? JsonSerializer.Serialize(row, CommandResults.OneLine) : row.ToString()
                                );
                            }
                        }
                        catch (OperationCanceledException) when (cancel.IsCancellationRequested)
                        {
                            // This is how a watch ends.
                        }
                    },
                    cancel
                )
        );
        return command.WithExamples(
            ("Follow the station at common address 7", "sep2 iec104 watch 127.0.0.1:2404 --common-address 7")
        );
    }

    private static async Task InterrogateAsync(Iec104Session session, TextWriter error)
    {
        try
        {
            await session.Master.InterrogateAsync(session.Station);
        }
        catch (Exception e) when (e is RequestRefusedException or TimeoutException or InvalidDataException)
        {
            error.WriteLine($"sep2: {e.Message} Still watching.");
        }
        catch (LinkClosedException)
        {
            // The watch itself reports it.
        }
    }

    private sealed record Row(
        int CommonAddress,
        int Ioa,
        string Type,
        double? Value,
        string Quality,
        string Cause,
        DateTime? Time
    )
    {
        public static Row Of(MonitoredObject item)
        {
            var point = item.Point;

            // The shortest decimal that names the float: 49.98, not 49.97999954223633.
            var value =
                point.Type.WithoutTimeTag() == TypeId.M_ME_NC_1
                    ? double.Parse(
                        ((float)point.Value).ToString(CultureInfo.InvariantCulture),
                        CultureInfo.InvariantCulture
                    )
                    : point.Value;
            var quality = string.Join(
                ',',
                point.Quality.ToString().Split(", ").Select(JsonNamingPolicy.CamelCase.ConvertName)
            );
            return new(
                item.Station.Value,
                point.Address.Value,
                point.Type.ToString(),
                double.IsFinite(value) ? value : null,
                quality,
                JsonNamingPolicy.CamelCase.ConvertName(item.Cause.ToString()),
                point.Time?.UtcDateTime
            );
        }

        public override string ToString() =>
            $"{CommonAddress, 5}  {Ioa, 8}  {Type, -9}  {Value, 14}  {Quality, -10}  {Cause, -12}  {Time:yyyy-MM-ddTHH:mm:ss.fffZ}".TrimEnd();
    }
}
