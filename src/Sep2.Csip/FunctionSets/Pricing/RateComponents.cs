using System.Globalization;

namespace Sep2.Csip;

/// <summary>A tariff's RateComponentList.</summary>
internal sealed class RateComponents : IItems<PublishedTariff, PublishedComponent>
{
    private const byte PrimaryMeteredElectricity = 2;
    private const byte Energy = 12;
    private const byte Forward = 1;
    private const byte Reverse = 19;
    private const byte WattHours = 72;
    private const byte Days = 195;
    private const sbyte Kilo = 3;

    /// <summary>What a component's prices are for. Clients keep it, so it depends on the kind alone.</summary>
    public static ReadingType ReadingTypeOf(PublishedComponent listed) =>
        listed.Component.Kind == PriceKind.Daily
            ? new()
            {
                NumberOfConsumptionBlocks = 1,
                NumberOfTouTiers = TimeOfUse.MaxTier,
                PowerOfTenMultiplier = 0,
                Uom = Days,
            }
            : new()
            {
                Commodity = PrimaryMeteredElectricity,
                FlowDirection = listed.Component.Kind == PriceKind.Import ? Forward : Reverse,
                Kind = Energy,
                NumberOfConsumptionBlocks = Price.MaxBlocks,
                NumberOfTouTiers = TimeOfUse.MaxTier,
                PowerOfTenMultiplier = Kilo,
                Uom = WattHours,
            };

    public ValueTask<Slice<PublishedComponent>> ListAsync(Place<PublishedTariff> list, Page page) =>
        new(page.Of(list.Subject.Components));

    public ValueTask<PublishedComponent?> FindAsync(Place<PublishedTariff> list, ReadOnlyMemory<char> name) =>
        new(list.Subject.Components.FirstOrDefault(listed => name.Span.SequenceEqual(NameOf(listed))));

    public string NameOf(PublishedComponent item) => item.Position.ToString(CultureInfo.InvariantCulture);

    public ValueTask<Resource> ShowAsync(Place<PublishedComponent> at) =>
        new(
            new RateComponent
            {
                MRID = at.Subject.Mrid,
                Description = $"{at.Subject.Component.Name} {at.Subject.Component.Kind.ToString().ToLowerInvariant()}",

                // The prices are those at the site's connection point.
                RoleFlags = [0x00, 0x02],
            }
        );
}
