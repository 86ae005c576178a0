namespace Sep2.Csip;

/// <summary>Takes a device's Responses to the answers that its requests have had.</summary>
internal sealed class GrantResponses(ReservationIndex index) : IEventOwner
{
    public MridKind Kind => ReservationFunctionSet.MridKind;

    public ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var number = Mrids.VariantOf(response.Posted.Subject);
        return
            index.Find(subject) is { } reservation
            && reservation.Device.Key == response.Device.Key
            && number >= 1
            && number <= reservation.Answer()?.Number
            ? new(new ResponseEffect([response.ReportOn(reservation.IdentityOf(number))]))
            : default;
    }
}
