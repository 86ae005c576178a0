namespace Sep2.Fleet;

internal static class ModeRules
{
    /// <summary>Checks each value against its mode, and freezes the curves that are named.</summary>
    public static void Require(Change change, CurveIndex curves, ModeSet modes)
    {
        foreach (var (mode, value) in modes.Settings)
        {
            if (mode.Refuses(value) is { } reason)
            {
                throw FleetException.Invalid($"modes.{mode}", reason);
            }

            if (value is ModeValue.Follow(var reference))
            {
                Freeze(
                    change,
                    mode,
                    curves.Find(reference.Key)
                        ?? change
                            .Writes.Select(write => write.Record)
                            .OfType<Curve>()
                            .FirstOrDefault(created => created.Key == reference.Key)
                        ?? throw FleetException.Invalid($"modes.{mode}", $"There is no curve '{reference.Id}'.")
                );
            }
        }
    }

    private static void Freeze(Change change, Mode mode, Curve curve)
    {
        if (curve.Mode != mode)
        {
            throw FleetException.Invalid($"modes.{mode}", $"Curve '{curve.Id}' is for {curve.Mode}, not for {mode}.");
        }

        if (!curve.Referenced && !change.Writes.Any(write => write.Record is Curve written && written.Key == curve.Key))
        {
            change.Put(curve with { Referenced = true });
        }
    }
}
