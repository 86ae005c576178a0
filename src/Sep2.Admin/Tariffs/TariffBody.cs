namespace Sep2.Admin;

/// <summary>A new tariff, with its first prices.</summary>
internal sealed record TariffBody : PricesBody
{
    public Id<Tariff>? Id { get; init; }

    public Id<Group>? Group { get; init; }

    public Id<Device>? Device { get; init; }

    public required string Currency { get; init; }

    public int? Decimals { get; init; }

    /// <summary>Whether devices are asked for a Response to each interval. They are by default.</summary>
    public bool? Responses { get; init; }

    public string? Name { get; init; }

    /// <summary>By default that of the group, or 0 for a device.</summary>
    public byte? Primacy { get; init; }

    public string? Retailer { get; init; }

    public bool? Forecast { get; init; }

    public Tariff ToTariff(DeviceIndex deviceIndex, GroupTree groups, Scope scope)
    {
        if (Group.HasValue == Device.HasValue)
        {
            throw FleetException.Invalid("group", "Give either a group or a device.");
        }

        var group = Group is { } groupId ? groups.Named(groupId, "group", scope) : null;
        var device = Device is { } deviceId ? deviceIndex.Named(deviceId, "device", scope).Device : null;
        var terms = new TariffTerms(Name, Primacy ?? group?.Placement.Primacy ?? 0, Retailer, Forecast == true);
        var key = Key.New();
        return new(key, Id ?? Fleet.Id.From<Tariff>(key), Fleet.Currency.Named(Currency), terms)
        {
            Group = group is null ? null : new(group.Key, group.Id),
            Device = device is null ? null : new(device.Key, device.Id),
            Decimals = Decimals ?? Tariff.DefaultDecimals,
            AsksForResponses = Responses != false,
        };
    }
}

/// <summary>What can be changed about a tariff, apart from its prices.</summary>
internal sealed record TariffTermsBody
{
    public string? Name { get; init; }

    public required byte Primacy { get; init; }

    public string? Retailer { get; init; }

    public bool? Forecast { get; init; }

    public static TariffTermsBody Of(TariffTerms terms) =>
        new()
        {
            Name = terms.Name,
            Primacy = terms.Primacy,
            Retailer = terms.Retailer,
            Forecast = terms.IsForecast,
        };

    public TariffTerms ToTerms() => new(Name, Primacy, Retailer, Forecast == true);
}
