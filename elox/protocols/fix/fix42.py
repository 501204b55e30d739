"""FIX 4.2: the messages that elox reads or writes, and their tags. `dictionary.py` gives the notation."""

from typing import Final

LAST_TAG: Final = 446
UNUSED_TAGS: Final = """
    101 220 221 222 224 225 226 227 228 229 230 232 233 234 235 236 237 238 239 240 241 242 243 244 245 246 247 248
    249 250 251 252 253 254 255 256 257 258 259 260 261
"""
MESSAGE_TYPES: Final = """
    0 1 2 3 4 5 6 7 8 9 A B C D E F G H J K L M N P Q R S T V W X Y Z a b c d e f g h i j k l m
"""

HEADER: Final = """
    8! 9! 34! 35! 43 49! 50 52! 56! 57 90 91 97 115 116 122 128 129 142 143 144 145 212 213 347 369 370
"""
TRAILER: Final = "93 89 10!"
BODIES: Final = {
    "0 Heartbeat": "112",
    "1 TestRequest": "112!",
    "2 ResendRequest": "7! 16!",
    "3 Reject": "45! 58 354 355 371 372 373",
    "4 SequenceReset": "36! 123",
    "5 Logout": "58 354 355",
    "8 ExecutionReport": """
        1 6! 11 14! 17! 18 19 20! 31 32 37! 38 39! 40 41 44 54! 55! 58 59 60 76 103 109 150! 151! 378
    """,
    "9 OrderCancelReject": "1 11! 37! 39! 41! 58 60 102 434!",
    "A Logon": "95 96 98! 108! 141 383 384(372 385)",
    "D NewOrderSingle": """
        1 11! 12 13 15 18 21! 22 23 38 40! 44 47 48 54! 55! 58 59 60! 63 64 65 76 77 78(79 80) 81 99 100 106 107 109
        110 111 114 117 120 121 126 140 152 167 168 192 193 200 201 202 203 204 205 206 207 210 211 223 231 348 349
        350 351 354 355 376 377 386(336) 388 389 427 432 439 440
    """,
    "F OrderCancelRequest": """
        1 11! 22 37 38 41! 48 54! 55! 58 60! 65 66 76 106 107 109 152 167 200 201 202 205 206 207 223 231 348 349
        350 351 354 355 376 377
    """,
    "G OrderCancelReplaceRequest": """
        1 11! 12 13 15 18 21! 22 37 38 40! 41! 44 47 48 54! 55! 58 59 60! 63 64 65 66 76 77 78(79 80) 99 100 106 107
        109 110 111 114 120 121 126 152 167 168 192 193 200 201 202 203 204 205 206 207 210 211 223 231 348 349 350
        351 354 355 376 377 386(336) 388 389 427 432 439 440
    """,
    "H OrderStatusRequest": """
        1 11! 22 37 48 54! 55! 65 76 106 107 109 167 200 201 202 205 206 207 223 231 348 349 350 351
    """,
    "j BusinessMessageReject": "45 58 354 355 372! 379 380!",
}

FIELDS: Final = """
1 Account text
6 AvgPx price
7 BeginSeqNo int
8 BeginString text
9 BodyLength int
10 CheckSum text
11 ClOrdID text
12 Commission decimal
13 CommType char 1 2 3
14 CumQty qty
15 Currency text
16 EndSeqNo int
17 ExecID text
18 ExecInst words 0 1 2 3 4 5 6 7 8 9 A B C D E F G I L M N O P R S T U V W
19 ExecRefID text
20 ExecTransType char 0 1 2 3
21 HandlInst char 1 2 3
22 IDSource text 1 2 3 4 5 6 7 8 9
23 IOIid text
31 LastPx price
32 LastShares qty
34 MsgSeqNum int
35 MsgType text
36 NewSeqNo int
37 OrderID text
38 OrderQty qty
39 OrdStatus char 0 1 2 3 4 5 6 7 8 9 A B C D E
40 OrdType char 1 2 3 4 5 6 7 8 9 A B C D E F G H I P
41 OrigClOrdID text
43 PossDupFlag flag
44 Price price
45 RefSeqNum int
47 Rule80A char A B C D E F H I J K L M N O P R S T U W X Y Z
48 SecurityID text
49 SenderCompID text
50 SenderSubID text
52 SendingTime time
54 Side char 1 2 3 4 5 6 7 8 9
55 Symbol text
56 TargetCompID text
57 TargetSubID text
58 Text text
59 TimeInForce char 0 1 2 3 4 5 6
60 TransactTime time
63 SettlmntTyp char 0 1 2 3 4 5 6 7 8 9
64 FutSettDate date
65 SymbolSfx text
66 ListID text
76 ExecBroker text
77 OpenClose char C O
78 NoAllocs int
79 AllocAccount text
80 AllocShares qty
81 ProcessCode char 0 1 2 3 4 5 6
89 Signature data
90 SecureDataLen length
91 SecureData data
93 SignatureLength length
95 RawDataLength length
96 RawData data
97 PossResend flag
98 EncryptMethod int 0 1 2 3 4 5 6
99 StopPx price
100 ExDestination text
102 CxlRejReason int 0 1 2 3
103 OrdRejReason int 0 1 2 3 4 5 6 7 8
106 Issuer text
107 SecurityDesc text
108 HeartBtInt int
109 ClientID text
110 MinQty qty
111 MaxFloor qty
112 TestReqID text
114 LocateReqd flag
115 OnBehalfOfCompID text
116 OnBehalfOfSubID text
117 QuoteID text
120 SettlCurrency text
121 ForexReq flag
122 OrigSendingTime time
123 GapFillFlag flag
126 ExpireTime time
128 DeliverToCompID text
129 DeliverToSubID text
140 PrevClosePx price
141 ResetSeqNumFlag flag
142 SenderLocationID text
143 TargetLocationID text
144 OnBehalfOfLocationID text
145 DeliverToLocationID text
150 ExecType char 0 1 2 3 4 5 6 7 8 9 A B C D E
151 LeavesQty qty
152 CashOrderQty qty
167 SecurityType text ? BA CB CD CP CS FN GN MF PS RP SL TD CMO CPP FHA FHL FOR FUT IET MIO MPO MPP MPT OPT WAR ZOO
    CORP GOVT MUNI NONE RVRP USTB
168 EffectiveTime time
192 OrderQty2 qty
193 FutSettDate2 date
200 MaturityMonthYear text
201 PutOrCall int 0 1
202 StrikePrice price
203 CoveredOrUncovered int 0 1
204 CustomerOrFirm int 0 1
205 MaturityDay int
206 OptAttribute char
207 SecurityExchange text
210 MaxShow qty
211 PegDifference price
212 XmlDataLen length
213 XmlData data
223 CouponRate decimal
231 ContractMultiplier decimal
336 TradingSessionID text
347 MessageEncoding text UTF-8 EUC-JP Shift_JIS ISO-2022-JP
348 EncodedIssuerLen length
349 EncodedIssuer data
350 EncodedSecurityDescLen length
351 EncodedSecurityDesc data
354 EncodedTextLen length
355 EncodedText data
369 LastMsgSeqNumProcessed int
370 OnBehalfOfSendingTime time
371 RefTagID int
372 RefMsgType text
373 SessionRejectReason int 0 1 2 3 4 5 6 7 8 9 10 11
376 ComplianceID text
377 SolicitedFlag flag
378 ExecRestatementReason int 0 1 2 3 4 5
379 BusinessRejectRefID text
380 BusinessRejectReason int 0 1 2 3 4 5
383 MaxMessageSize int
384 NoMsgTypes int
385 MsgDirection char R S
386 NoTradingSessions int
388 DiscretionInst char 0 1 2 3 4 5
389 DiscretionOffset price
427 GTBookingInst int 0 1 2
432 ExpireDate date
434 CxlRejResponseTo char 1 2
439 ClearingFirm text
440 ClearingAccount text
"""
