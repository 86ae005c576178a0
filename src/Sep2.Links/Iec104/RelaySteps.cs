using System.Globalization;
using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>A limit on feed-in that goes out as relay contacts, one for each step, as under §9 EEG.</summary>
internal sealed class RelaySteps
{
    private const string Prefix = "step";

    private readonly SortedDictionary<int, CommandPoint> _contacts = [];

    public IEnumerable<ObjectAddress> Addresses => _contacts.Values.Select(contact => contact.Address);

    /// <summary>The step that a point's name such as <c>step60</c> stands for, or null.</summary>
    public static int? PercentOf(string name) =>
        name.StartsWith(Prefix, StringComparison.Ordinal)
        && int.TryParse(name.AsSpan(Prefix.Length), NumberStyles.None, CultureInfo.InvariantCulture, out var percent)
        && percent <= 100
        && name == $"{Prefix}{percent}"
            ? percent
            : null;

    public void Add(string field, int percent, ObjectAddress address, LinkPoint point) =>
        _contacts[percent] = point is { Release: null, Hold: null }
            ? new(field, Mode.Connect, address, point)
            : throw FleetException.Invalid(field, "A relay step has no release or hold. It is released to 100 %.");

    /// <summary>The point that stands for all the contacts, or null if there are none.</summary>
    public CommandPoint? AsLimit()
    {
        if (_contacts.Count == 0)
        {
            return null;
        }

        return _contacts.TryGetValue(0, out var lowest)
            ? new("link.points", Mode.MaxLimWPct, lowest.Address, new(lowest.Address.Value)) { Steps = this }
            : throw FleetException.Invalid(
                "link.points",
                "Relay steps need step0, since a limit goes to the next lower step."
            );
    }

    /// <summary>The new step's contact closes before the others open, so that the plant is never free in between.</summary>
    public IEnumerable<(CommandPoint Contact, double Value)> SwitchingTo(double limitPct)
    {
        var limit = Math.Round(limitPct, 6);
        var step = limit >= 100 ? 100 : _contacts.Keys.LastOrDefault(percent => percent <= limit);
        return _contacts
            .OrderBy(contact => contact.Key != step)
            .Select(contact => (contact.Value, contact.Key == step ? 1.0 : 0.0));
    }
}
