using static Sep2.SunSpec.MeasurementPoints;

namespace Sep2.SunSpec;

/// <summary>A device's DC side as a whole, from the best model that it has for each value. It has no I/O.</summary>
internal static class DcReader
{
    /// <summary>Null if the device measures nothing there.</summary>
    public static Measurements? Read(ModelSet models, ModelBlock? inverter, ModelBlock? battery, DeviceNotes notes)
    {
        // A hybrid lists its battery's charging and discharging among its inputs, both without a sign.
        var (ports, inputs) = (models[714], StoragePlanner.HasBattery(models[124]) ? null : models[160]);
        var dc = new Measurements
        {
            W = ports?["DCW"] ?? Sum(ports, "DCW") ?? inverter?["DCW"] ?? Sum(inputs, "DCW"),
            A = Magnitude(ports?["DCA"] ?? Sum(ports, "DCA") ?? inverter?["DCA"] ?? Sum(inputs, "DCA")),
            V = Only(ports, "DCV") ?? inverter?["DCV"] ?? Only(inputs, "DCV"),
            ExportedWh = Count(ports, "DCWhInj", notes) ?? Count(inputs, "DCWH", notes),
            ImportedWh = Count(ports, "DCWhAbs", notes),
        };

        // Where nothing else is measured on the DC side, the battery is all there is.
        if (dc is { W: null, A: null, V: null })
        {
            dc = dc with { W = battery?["W"], A = Magnitude(battery?["A"]), V = battery?["V"] ?? battery?["InBatV"] };
        }

        return dc == new Measurements() ? null : dc;
    }

    /// <summary>The names of one point in each port or input that implements it.</summary>
    public static List<string> InEachPort(ModelBlock? block, string name) =>
        [
            .. (block?.Points ?? [])
                .Where(point =>
                    point.Name.EndsWith("]." + name, StringComparison.Ordinal) && block!.ValueOf(point) is not null
                )
                .Select(point => point.Name),
        ];

    private static double? Sum(ModelBlock? block, string name) =>
        InEachPort(block, name) is [_, ..] names ? names.Sum(each => block![each]) : null;

    // The voltages of several inputs add up to nothing.
    private static double? Only(ModelBlock? block, string name) =>
        InEachPort(block, name) is [var only] ? block![only] : null;

    private static double? Count(ModelBlock? block, string name, DeviceNotes notes)
    {
        var names = block?[name] is null ? InEachPort(block, name) : [name];
        var counts = names.ConvertAll(each => Counter(block!, each, notes));
        return counts.Count == 0 || counts.Contains(null) ? null : counts.Sum();
    }
}
