namespace Sep2.Csip;

/// <summary>Takes the Responses to TextMessages.</summary>
internal sealed class TextResponses(MessageIndex messageIndex, ProgramIndex programIndex) : IEventOwner
{
    private const int CannotBeDisplayed = 12;

    public MridKind Kind => MessagingFunctionSet.MridKind;

    public ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var entry = response.Device;
        if (messageIndex.Find(subject) is not { } message || message.ReachOf(entry.Key, programIndex.Of(entry)) is null)
        {
            return default;
        }

        var report = response.ReportOn(message.Identity());
        if (report.Code == CannotBeDisplayed)
        {
            report = report with { State = DeliveryState.Unsupported, Reason = "The device cannot display it." };
        }

        return new(new ResponseEffect([report]));
    }
}
