namespace Sep2.Iec104;

/// <summary>The step of a request that a reply belongs to.</summary>
public enum RequestStage
{
    Selection,
    Activation,
    Termination,
}

/// <summary>The station answered a request negatively. The link stays up.</summary>
public sealed class RequestRefusedException(Refusal refusal, RequestStage stage, string request)
    : Exception($"The station refused {request}: {Explain(refusal, stage)}.")
{
    public Refusal Refusal => refusal;

    public RequestStage Stage => stage;

    private static string Explain(Refusal refusal, RequestStage stage) =>
        (refusal, stage) switch
        {
            (Refusal.UnknownType, _) => "it does not know the type (cause 44)",
            (Refusal.UnknownCause, _) => "it does not know the cause of transmission (cause 45)",
            (Refusal.UnknownCommonAddress, _) => "it does not know the common address (cause 46)",
            (Refusal.UnknownObjectAddress, _) => "it does not know the object address (cause 47)",
            (_, RequestStage.Selection) => "it confirmed the selection negatively",
            (_, RequestStage.Termination) => "it accepted the request and then terminated it negatively",
            _ => "it confirmed negatively",
        };
}
