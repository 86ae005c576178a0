namespace Sep2.Csip;

/// <summary>Takes the Responses to TimeTariffIntervals, also after the interval has left its list.</summary>
internal sealed class PriceResponses(TariffIndex tariffIndex, ProgramIndex programIndex, PricingMrids mrids)
    : IEventOwner
{
    public MridKind Kind => PricingMrids.IntervalKind;

    public ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var tariff = tariffIndex
            .Of(response.Device.Key, programIndex.Of(response.Device).EverAssigned)
            .FirstOrDefault(known => mrids.OfInterval(known, subject).AsSpan().SequenceEqual(response.Posted.Subject));
        return new(tariff is null ? null : new ResponseEffect([response.ReportOn(tariff.IdentityOf(subject))]));
    }
}
