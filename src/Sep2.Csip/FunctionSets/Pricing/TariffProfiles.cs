namespace Sep2.Csip;

/// <summary>A device's TariffProfileList.</summary>
internal sealed class TariffProfiles(PublishedTariffs tariffs) : IItems<DeviceEntry, PublishedTariff>
{
    private const byte Electricity = 0;

    public bool HasAny(Place at) => tariffs.Of(at.Device!).Count > 0;

    public ValueTask<Slice<PublishedTariff>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(page.Of(tariffs.Of(list.Subject)).Select(tariff => tariffs.Published(tariff, list)));

    public ValueTask<PublishedTariff?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name)
    {
        var found = Key.TryParse(name.Span, out var key)
            ? tariffs.Of(list.Subject).FirstOrDefault(tariff => tariff.Key == key)
            : null;
        return new(found is null ? null : tariffs.Published(found, list));
    }

    public string NameOf(PublishedTariff item) => item.Tariff.Key.ToString();

    public ValueTask<Resource> ShowAsync(Place<PublishedTariff> at)
    {
        var tariff = at.Subject.Tariff;
        return new(
            new TariffProfile
            {
                MRID = at.Subject.Mrid,
                Description = tariff.Terms.Name ?? tariff.Id.ToString(),
                Version = tariff.Version,
                BindingPrices = !tariff.Terms.IsForecast,
                Currency = tariff.Currency.Number,
                PricePowerOfTenMultiplier = (sbyte)-tariff.Decimals,
                Primacy = tariff.Terms.Primacy,
                RateCode = tariff.Id.ToString(),
                Retailer = tariff.Terms.Retailer,
                RetailerLong = tariff.Terms.Retailer,
                ServiceCategoryKind = Electricity,
            }
        );
    }

    /// <summary>A new price is no news to the subscribers of this list, but a new component is.</summary>
    public string VersionOfList(Place<DeviceEntry> at) =>
        string.Join(
            ";",
            tariffs.Of(at.Subject).Select(tariff => $"{tariff.Key}/{tariff.Version}/{tariff.Components.Length}")
        );
}
