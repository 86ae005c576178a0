namespace Sep2.OpenAdr;

/// <summary>Turns payloads into our units and signs. What it cannot turn throws a <see cref="FormatException"/>.</summary>
internal static class PayloadRules
{
    private const decimal MostKw = 1e9m;

    // 2030.5 carries a price as 32 bits at the tariff's scale.
    private const decimal HighestPrice = 2147;

    /// <returns>Null for a payload that only informs, and is shown.</returns>
    public static Signal? SignalOf(string type) =>
        type switch
        {
            "IMPORT_CAPACITY_LIMIT" => Signal.ImportLimit,
            "EXPORT_CAPACITY_LIMIT" => Signal.ExportLimit,
            "DISPATCH_SETPOINT" => Signal.SetPoint,
            "SIMPLE" => Signal.Level,
            "PRICE" => Signal.ImportPrice,
            "EXPORT_PRICE" => Signal.ExportPrice,
            _ when OnlyInforms(type) => null,
            "DISPATCH_SETPOINT_RELATIVE" => throw new FormatException(
                "Its payload DISPATCH_SETPOINT_RELATIVE needs a baseline, which the server does not have."
            ),
            _ => throw new FormatException(
                $"Its payload {JsonFields.Shown(type)} is not one that the server carries out."
            ),
        };

    public static void RequireUnit(string type, Signal signal, IReadOnlyList<PayloadDescriptor> descriptors)
    {
        var wanted = signal is Signal.ImportPrice or Signal.ExportPrice ? "KWH" : "KW";
        var given = DescriptorOf(type, descriptors)?.Units;
        if (signal != Signal.Level && !wanted.Equals(given, StringComparison.OrdinalIgnoreCase))
        {
            throw new FormatException(
                given is null
                    ? $"Neither the event nor its program gives the unit of {type}, which must be {wanted}."
                    : $"The unit of its {type} is {JsonFields.Shown(given)}, but the server takes only {wanted}."
            );
        }
    }

    public static Currency CurrencyOf(string type, IReadOnlyList<PayloadDescriptor> descriptors)
    {
        var code = DescriptorOf(type, descriptors)?.Currency ?? "";
        try
        {
            return Currency.Named(code);
        }
        catch (FleetException unknown)
        {
            throw new FormatException(
                $"The currency of its {type} is '{JsonFields.Shown(code)}', which is no code of ISO 4217.",
                unknown
            );
        }
    }

    /// <returns>Watts that flow towards the grid for a set-point, watts for a limit, a level, or the cost of a kWh.</returns>
    public static decimal ValueOf(string type, Signal signal, JsonElement json, VtnOptions options)
    {
        var (least, most) = signal switch
        {
            Signal.Level => (0, 3),
            Signal.ImportPrice or Signal.ExportPrice => (-HighestPrice, HighestPrice),
            Signal.SetPoint when options.TakesNegativeSetPoints => (-MostKw, MostKw),
            _ => (0m, MostKw),
        };
        if (
            json.ValueKind != JsonValueKind.Number
            || !json.TryGetDecimal(out var value)
            || value < least
            || value > most
        )
        {
            throw JsonFields.Wrong(type, json, $"a number from {least} to {most}");
        }

        return signal switch
        {
            // A fraction of a watt is dropped, which never loosens a limit. The rounding before mends a 32-bit float.
            Signal.ImportLimit or Signal.ExportLimit => Math.Floor(Math.Round(value * 1000, 2)),

            // OpenADR orders consumption.
            Signal.SetPoint => 0 - Math.Round(value * 1000),
            Signal.ImportPrice => Math.Round(value, Tariff.DefaultDecimals),

            // OpenADR's export price is what the customer earns.
            Signal.ExportPrice => 0 - Math.Round(value, Tariff.DefaultDecimals),
            _ when value != (int)value => throw JsonFields.Wrong(type, json, "a whole number"),
            _ when value > 0 && !options.Levels.ContainsKey((int)value) => throw new FormatException(
                $"No control is set for its level {(int)value}. Set one in OpenAdr:{options.Vtn}:Levels."
            ),
            _ => value,
        };
    }

    private static PayloadDescriptor? DescriptorOf(string type, IReadOnlyList<PayloadDescriptor> descriptors) =>
        descriptors.FirstOrDefault(descriptor => descriptor.PayloadType == type);

    private static bool OnlyInforms(string type) =>
        type.StartsWith("ALERT_", StringComparison.Ordinal)
        || type
            is "GHG"
                or "OLS"
                or "PRICE_ALTERNATE"
                or "CHARGE_STATE_SETPOINT"
                or "IMPORT_CAPACITY_SUBSCRIPTION"
                or "IMPORT_CAPACITY_RESERVATION"
                or "IMPORT_CAPACITY_RESERVATION_FEE"
                or "IMPORT_CAPACITY_AVAILABLE"
                or "IMPORT_CAPACITY_AVAILABLE_PRICE"
                or "EXPORT_CAPACITY_SUBSCRIPTION"
                or "EXPORT_CAPACITY_RESERVATION"
                or "EXPORT_CAPACITY_RESERVATION_FEE"
                or "EXPORT_CAPACITY_AVAILABLE"
                or "EXPORT_CAPACITY_AVAILABLE_PRICE";
}
