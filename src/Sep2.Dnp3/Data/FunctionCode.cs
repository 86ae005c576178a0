namespace Sep2.Dnp3;

public enum FunctionCode : byte
{
    Confirm = 0,
    Read = 1,
    Write = 2,
    Select = 3,
    Operate = 4,
    DirectOperate = 5,
    DirectOperateNoAck = 6,
    ImmediateFreeze = 7,
    ImmediateFreezeNoAck = 8,
    FreezeClearNoAck = 10,
    FreezeAtTimeNoAck = 12,
    EnableUnsolicited = 20,
    DisableUnsolicited = 21,
    DelayMeasure = 23,
    RecordCurrentTime = 24,
    AuthenticateNoAck = 33,
    Response = 129,
    UnsolicitedResponse = 130,
}

internal static class FunctionCodes
{
    public static bool IsAnswered(this FunctionCode function) =>
        function
            is not (
                FunctionCode.DirectOperateNoAck
                or FunctionCode.ImmediateFreezeNoAck
                or FunctionCode.FreezeClearNoAck
                or FunctionCode.FreezeAtTimeNoAck
                or FunctionCode.AuthenticateNoAck
            );
}
