using System.Globalization;

namespace Sep2.Csip;

/// <summary>An interval's ConsumptionTariffIntervalList. That of an interval without a price has one block, which names none.</summary>
internal sealed class PriceBlocks : IItems<ListedEvent<PriceEvent>, ConsumptionTariffInterval>
{
    /// <summary>The list as CSIP-AUS 1.3 repeats it inside the interval.</summary>
    public static ConsumptionTariffIntervalList SummaryOf(ListedEvent<PriceEvent> listed)
    {
        var blocks = Of(listed.Event);
        var summary = new ConsumptionTariffIntervalList { All = (uint)blocks.Count, Results = (uint)blocks.Count };
        foreach (var block in blocks)
        {
            block.Href = $"{PriceIntervals.HrefOf(listed)}/cti/{block.ConsumptionBlock}";
            summary.ConsumptionTariffInterval.Add(block);
        }

        return summary;
    }

    public ValueTask<Slice<ConsumptionTariffInterval>> ListAsync(Place<ListedEvent<PriceEvent>> list, Page page) =>
        new(page.Of(Of(list.Subject.Event)));

    public ValueTask<ConsumptionTariffInterval?> FindAsync(
        Place<ListedEvent<PriceEvent>> list,
        ReadOnlyMemory<char> name
    ) => new(Of(list.Subject.Event).Find(block => name.Span.SequenceEqual(NameOf(block))));

    public string NameOf(ConsumptionTariffInterval item) =>
        item.ConsumptionBlock.ToString(CultureInfo.InvariantCulture);

    public ValueTask<Resource> ShowAsync(Place<ConsumptionTariffInterval> at) => new(at.Subject);

    private static List<ConsumptionTariffInterval> Of(PriceEvent published) =>
        published.Priced.Price is not { } price
            ? [new() { ConsumptionBlock = 1 }]
            :
            [
                .. price.Blocks.Select(
                    (block, index) =>
                        new ConsumptionTariffInterval
                        {
                            ConsumptionBlock = (byte)(index + 1),
                            Price = (int)published.Tariff.Scaled(block.Amount),
                            StartValue = block.FromKWh,
                        }
                ),
            ];
}
