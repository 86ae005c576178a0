using System.CommandLine;
using System.Globalization;
using Sep2.Field;

namespace Sep2Server.Commands;

/// <summary>The options of <c>sep2 simulate</c> that make devices fail their orders.</summary>
internal sealed class MisconductOptions
{
    private readonly Dictionary<Misconduct, Option<string[]>> _devices = new()
    {
        [Misconduct.Disobeys] = Devices("--disobey", "These confirm every order and ignore it."),
        [Misconduct.Lags] = Devices("--lag", "These follow every order late."),
        [Misconduct.FallsSilent] = Devices("--silent", "These stop talking once they hold an order."),
        [Misconduct.OptsOut] = Devices("--opt-out", "These opt out of every load control."),
    };

    private readonly Option<int> _lagSeconds = OptionRules.Number(
        "--lag-seconds",
        "How late the devices of --lag follow.",
        1,
        86_400,
        120
    );

    public IEnumerable<Option> All => [.. _devices.Values, _lagSeconds];

    public SimulationOptions AddTo(SimulationOptions options, ParseResult parsed)
    {
        var chosen = new Dictionary<string, Misconduct>();
        foreach (var (misconduct, option) in _devices)
        {
            var items = (parsed.GetValue(option) ?? []).SelectMany(list => list.Split(','));
            foreach (var id in items.SelectMany(item => IdsOf(item, option, options)))
            {
                if (!chosen.TryAdd(id, misconduct) && chosen[id] != misconduct)
                {
                    throw new CommandException(
                        $"'{id}' is in both {_devices[chosen[id]].Name} and {option.Name}. A device fails in one way."
                    );
                }
            }
        }

        return options with
        {
            Misconduct = chosen,
            Lag = TimeSpan.FromSeconds(parsed.GetValue(_lagSeconds)),
        };
    }

    private static Option<string[]> Devices(string name, string description) =>
        new(name)
        {
            HelpName = "DEVICES",
            Description = $"{description} Give ids, or numbers such as 3,10-19 for each protocol.",
        };

    private static List<string> IdsOf(string item, Option option, SimulationOptions options)
    {
        var parts = item.Split('-');
        var (first, last) = (NumberOf(parts[0]), NumberOf(parts[^1]));
        var isRange = parts.Length <= 2 && first > 0;
        var ids = options
            .Batches.SelectMany(batch =>
                Numbers(isRange ? first : last, Math.Min(last, batch.Count))
                    .Select(number => options.IdOf(batch.Protocol, number))
            )
            .Where(id => isRange || id == item)
            .ToList();
        return ids.Count > 0
            ? ids
            : throw new CommandException(
                $"{option.Name}: '{item}' names no device of this simulation. Give an id such as {options.IdOf(options.Batches[0].Protocol, 1)}, a number, or a range such as 10-19."
            );
    }

    private static IEnumerable<int> Numbers(int first, int last) =>
        first > 0 ? Enumerable.Range(first, Math.Max(0, last - first + 1)) : [];

    /// <returns>0 if the text is no number.</returns>
    private static int NumberOf(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : 0;
}
