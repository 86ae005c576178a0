namespace Sep2.Csip;

/// <summary>Takes the Responses to EndDeviceControls, with what the device has applied and what its customer has chosen.</summary>
internal sealed class LoadControlResponses(LoadControlIndex controlIndex, ProgramIndex programIndex) : IEventOwner
{
    public MridKind Kind => LoadControlFunctionSet.MridKind;

    public ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var entry = response.Device;
        if (controlIndex.Find(subject) is not { } control || control.ReachOf(entry.Key, programIndex.Of(entry)) is null)
        {
            return default;
        }

        var report = response.ReportOn(control.Identity());
        if (response.Posted is DrResponse details)
        {
            report = report with
            {
                Applied = LoadActionWire.AppliedBy(details),
                OverriddenSeconds = details.OverrideDuration,
            };
        }

        return new(new ResponseEffect([Explained(report)]));
    }

    private static EventReport Explained(EventReport report) =>
        report.Code switch
        {
            4 => report with { Reason = "The customer has opted out." },
            5 => report with { Reason = "The customer has opted in." },

            // An override within the allowed time still counts as taking part.
            8 => report with
            {
                State = DeliveryState.Completed,
                Reason = "The customer overrode it for part of the time.",
            },
            9 => report with { Reason = "The customer opted in after its start." },
            10 => report with { Reason = "The customer did not take part, or overrode it for longer than allowed." },
            _ => report,
        };
}
