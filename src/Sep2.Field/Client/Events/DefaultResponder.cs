using Sep2.Fleet;
using Sep2.Schema;

namespace Sep2.Field;

/// <summary>Says that a DefaultDERControl has been received, once for each mRID, where a server of 2023 asks for that.</summary>
internal sealed class DefaultResponder(ClientState state)
{
    private HashSet<string> _answered = [];

    /// <param name="defaults">All that one complete poll has found, with the modes that could be read.</param>
    public void Take(IReadOnlyList<(DefaultDERControl Wire, ModeSet Modes)> defaults)
    {
        var asking = defaults
            .Where(found => found.Wire.ResponseRequired.HasBit(0) && found.Wire.ReplyTo is { Length: > 0 })
            .ToList();
        foreach (var (wire, modes) in asking.Where(found => !_answered.Contains(NameOf(found.Wire))))
        {
            object?[] settings =
            [
                wire.SetESDelay,
                wire.SetESHighFreq,
                wire.SetESHighVolt,
                wire.SetESLowFreq,
                wire.SetESLowVolt,
                wire.SetESRampTms,
                wire.SetESRandomDelay,
                wire.SetGradW,
                wire.SetSoftGradW,
            ];
            var response = new DefaultDERControlResponse
            {
                Subject = wire.MRID,
                Status = (byte)ResponseStatus.Received,
                ModesResponded = DerReports.Bitmap([.. modes.Modes], Edition.Sep2023),
                ModesResponded2 = DerReports.SecondBitmap([.. modes.Modes]),
                DefaultsResponded = Wire.Bitmap(
                    Enumerable.Range(0, settings.Length).Where(bit => settings[bit] is not null),
                    4
                ),
            };
            state.Messages.Add(Message.Of(response, wire.ReplyTo!, state.Seconds));
        }

        _answered = [.. asking.Select(found => NameOf(found.Wire))];
    }

    private static string NameOf(DefaultDERControl wire) => Convert.ToHexString(wire.MRID);
}
