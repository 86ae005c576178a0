using System.CommandLine;
using Sep2.Field;
using Sep2.Fleet;

namespace Sep2Server.Commands;

internal static class ReserveCommand
{
    private const int MaxAmount = 1_000_000_000;
    private const int MaxSeconds = 31 * 86_400;

    public static Command Create()
    {
        var (server, json) = (new ServerOptions(), CommonOptions.Json());
        var energy = OptionRules.Number("--energy-wh", "The energy to reserve.", 1, MaxAmount, 10_000);
        var power = OptionRules.Number("--power-w", "The most power at which it can flow.", 1, MaxAmount, 7000);
        var delay = OptionRules.Number("--in-seconds", "How long from now the window starts.", 0, MaxSeconds, 0);
        var seconds = OptionRules.Number("--seconds", "How long the window lasts.", 1, MaxSeconds, 8 * 3600);
        var discharge = new Option<bool>("--discharge") { Description = "Ask to feed the energy in, not to draw it." };
        var command = new Command(
            "reserve",
            "Ask a server for a flow reservation as a device would, and print its answer."
        )
        {
            energy,
            power,
            delay,
            seconds,
            discharge,
            json,
        };
        server.AddTo(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var start = TimeProvider.System.GetUtcNow().WholeSeconds().AddSeconds(parsed.GetValue(delay));
                var sign = parsed.GetValue(discharge) ? 1 : -1;
                var terms = new FlowTerms(
                    new(start, start.AddSeconds(parsed.GetValue(seconds))),
                    sign * parsed.GetValue(power),
                    sign * parsed.GetValue(energy)
                );
                using var reserver = new FlowReserver(server.Address(parsed), TimeProvider.System);
                try
                {
                    var outcome = await reserver.ReserveAsync(terms, server.Pin(parsed), cancel);
                    parsed.Print(json, outcome, [$"Request {outcome.Mrid} {Describe(outcome.Granted)}."]);
                }
                catch (ClientException e)
                {
                    throw new CommandException(e.Message, e);
                }
            }
        );
        return command.WithExamples(
            (
                "Ask to charge 30 kWh at up to 11 kW within eight hours",
                "sep2 client reserve https://127.0.0.1:8443/sep2/dcap --certificate ev-1.crt --trust data/pki/serca.crt --energy-wh 30000 --power-w 11000"
            )
        );
    }

    private static string Describe(FlowTerms? granted) =>
        granted switch
        {
            null => "has no answer yet. See it with 'sep2 client walk' once the server has decided",
            { Interval.IsEmpty: true } => "is denied",
            _ =>
                $"is granted: {(granted.EnergyWh < 0 ? "draw" : "feed in")} {Math.Abs(granted.EnergyWh)} Wh at {Math.Abs(granted.PowerW)} W "
                    + $"from {granted.Interval.Start.Rfc3339()} to {granted.Interval.End.Rfc3339()}",
        };
}
