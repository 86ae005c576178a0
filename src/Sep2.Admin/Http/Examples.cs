using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>An example of each request body, for the OpenAPI document. A test reads each as its type.</summary>
internal static class Examples
{
    private const string Pem = "-----BEGIN CERTIFICATE-----…";
    private const string Lfdi = "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5";

    public static JsonNode? Of(Type body) => TextOf(body.Name) is { } json ? JsonNode.Parse(json) : null;

    private static string? TextOf(string body) =>
        body switch
        {
            nameof(DeviceBody) =>
                $$$"""{"id": "ess-1", "name": "Battery 1", "lfdi": "{{{Lfdi}}}", "pin": 111115, "groups": ["feeder-7"], "ratings": {"maxW": 50000}}""",
            nameof(BulkChangeBody) =>
                """{"filter": {"tag": "feeder:7"}, "addGroups": ["feeder-7"], "setTags": {"checked": "yes"}}""",
            nameof(MemberRuleBody) => """{"tag": "feeder:7", "connectionPointIds": ["2001985732", "2001985733"]}""",
            nameof(AcceptClaimBody) => """{"replaces": "pv-9"}""",
            nameof(GroupBody) => """{"id": "feeder-7", "primacy": 7, "parent": "substation-2"}""",
            nameof(ControlBody) =>
                """{"id": "storm-1", "group": "feeder-7", "durationSeconds": 900, "modes": {"maxLimWPct": 60}}""",
            nameof(CancelBody) =>
                """{"device": "pv-9", "from": "2030-01-31T12:00:00Z", "to": "2030-02-01T00:00:00Z"}""",
            nameof(DefaultControlBody) => """{"modes": {"maxLimWPct": 70}}""",
            nameof(EnvelopeBody) =>
                """{"start": "2030-01-31T12:00:00Z", "intervalSeconds": 300, "sites": [{"device": "pv-9", "expLimW": [5000, 4800, null], "impLimW": [7000, 7000, 7000]}]}""",
            nameof(TariffBody) =>
                """{"id": "tou", "group": "nsw", "currency": "AUD", "start": "2030-01-31T12:00:00Z", "intervalSeconds": 1800, "importPrices": [0.31, 0.29], "exportPrices": [-0.05, 0.02]}""",
            nameof(TariffTermsBody) => """{"name": "Residential", "primacy": 5}""",
            nameof(PricesBody) =>
                """{"timeZone": "Australia/Sydney", "timeOfUse": [{"from": "16:00", "to": "21:00", "importPrice": 0.52}, {"importPrice": 0.24}], "dailyCharge": 1.1}""",
            nameof(HostedFileBody) =>
                """{"id": "fw-2.1", "type": "firmware", "mfId": 32473, "mfModel": "ESS-50", "mfVer": "2.1", "group": "feeder-7"}""",
            nameof(FileRolloutBody) => """{"activateTime": "2030-01-31T02:00:00Z"}""",
            nameof(ScheduleBody) =>
                """{"group": "feeder-7", "start": "2030-01-31T12:00:00Z", "intervalSeconds": 900, "valuesW": [120000, 80000]}""",
            nameof(LoadProgramBody) => """{"id": "summer-peak", "group": "feeder-7", "availabilityThresholdW": 500}""",
            nameof(LoadControlBody) =>
                """{"program": "summer-peak", "durationSeconds": 3600, "categories": ["waterHeater"], "actions": {"dutyCyclePct": 50}}""",
            nameof(MessageBody) =>
                """{"group": "feeder-7", "durationSeconds": 86400, "text": "The power is off on Monday from 9 to 11."}""",
            nameof(ReservationPolicyBody) => """{"decidedBy": "server", "importCapacityW": 150000}""",
            nameof(GrantBody) => """{"powerW": -7000}""",
            nameof(DenialBody) => """{"reason": "The transformer is being serviced."}""",
            nameof(CurveBody) =>
                """{"id": "vv-1", "mode": "voltVar", "of": "maxVar", "points": [{"x": 92, "y": 44}, {"x": 98, "y": 0}, {"x": 102, "y": 0}, {"x": 108, "y": -44}]}""",
            nameof(AcknowledgementBody) => """{"note": "The installer has been called."}""",
            nameof(AcknowledgeAllBody) => """{"name": "offline", "group": "feeder-7", "note": "Planned outage"}""",
            nameof(RatesBody) => """{"pollRate": 300, "postRate": 60}""",
            nameof(TokenBody) => """{"id": "derms", "role": "operator", "expires": "2030-01-31T00:00:00Z"}""",
            nameof(UserBody) => """{"name": "night-shift@example.org", "role": "operator"}""",
            nameof(BarredUserBody) => """{"name": "night-shift@example.org", "reason": "Has left the company"}""",
            nameof(WebhookBody) =>
                """{"id": "warehouse", "url": "https://data.example.org/sep2", "types": ["reading", "alarm"], "secret": "a text that only the receiver knows"}""",
            nameof(WebhookPatch) => """{"cursor": "oldest"}""",
            nameof(TestBody) => """{"sequence": "export-limit"}""",
            nameof(TraceBody) => """{"seconds": 300}""",
            "CertificateBody" or "MoveBody" => $$"""{"certificate": "{{Pem}}"}""",
            "LintBody" => $$"""{"certificate": "{{Pem}}", "profile": "device"}""",
            "VerifyBody" => $$"""{"certificate": "{{Pem}}", "store": "devices"}""",
            "BlockBody" or "RevocationBody" => $$"""{"lfdi": "{{Lfdi}}", "reason": "keyCompromise"}""",
            "IssuerBody" => """{"ca": "mica"}""",
            "IssueBody" => """{"profile": "device", "name": "ess-1"}""",
            "BatchBody" => """{"profile": "device", "csv": "name\ness-1\ness-2\n"}""",
            "RequestBody" => """{"name": "head-end", "hosts": ["der.example.org"]}""",
            "CrlBody" => """{"ca": "sm-root", "days": 7}""",
            _ => null,
        };
}
