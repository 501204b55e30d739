"""FIX 4.4: the messages that elox reads or writes, and their tags. `dictionary.py` gives the notation."""

from typing import Final

LAST_TAG: Final = 956
UNUSED_TAGS: Final = """
    20 24 46 47 51 76 86 92 101 105 109 125 166 173 174 175 176 177 178 179 180 181 182 183 184 185 186 187 204 205
    219 261 314 319 370 439 440 449 450 465 653 685 809 831
"""
MESSAGE_TYPES: Final = """
    0 1 2 3 4 5 6 7 8 9 A B C D E F G H J K L M N P Q R S T V W X Y Z a b c d e f g h i j k l m n o p q r s t u v w
    x y z AA AB AC AD AE AF AG AH AI AJ AK AL AM AN AO AP AQ AR AS AT AU AV AW AX AY AZ BA BB BC BD BE BF BG BH
"""

HEADER: Final = """
    8! 9! 34! 35! 43 49! 50 52! 56! 57 90 91 97 115 116 122 128 129 142 143 144 145 212 213 347 369 627(628 629 630)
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
        1 6! 11 14! 17! 18 19 31 32 37! 38 39! 40 41 44 54! 55 58 59 60 103 150! 151! 378 790 851
    """,
    "9 OrderCancelReject": "1 11! 37! 39! 41! 58 60 102 434!",
    "A Logon": "95 96 98! 108! 141 383 384(372 385) 464 553 554 789",
    "D NewOrderSingle": """
        1 11! 12 13 15 18 21 22 23 38 40! 44 48 54! 55 58 59 60! 63 64 65 70 75 77 78(79 661 736 467 539(524 525 538
        804(545 805)) 80) 81 99 100 106 107 110 111 114 117 120 121 126 140 152 167 168 192 193 200 201 202 203 206
        207 210 211 218 220 221 222 223 224 225 226 227 228 229 231 232(233 234) 235 236 239 240 255 348 349 350 351
        354 355 376 377 386(336 625) 388 389 423 427 432 453(448 447 452 802(523 803)) 454(455 456) 460 461 468 469
        470 471 472 479 480 481 494 497 513 516 526 528 529 541 543 544 581 582 583 589 590 591 635 640 660 662 663
        667 691 696 697 698 699 701 711(311 312 309 305 457(458 459) 462 463 310 763 313 542 315 241 242 243 244 245
        246 256 595 592 593 594 247 316 941 317 436 435 308 306 362 363 307 364 365 877 878 318 879 810 882 883 884
        885 886 887(888 889)) 761 762 775 788 835 836 837 838 840 841 842 843 844 846 847 848 849 854 864(865 866
        867 868) 873 874 875 876 898 913 914 915 916 917 918 919 947
    """,
    "F OrderCancelRequest": """
        1 11! 22 37 38 41! 48 54! 55 58 60! 65 66 106 107 152 167 200 201 202 206 207 223 224 225 226 227 228 231
        239 240 255 348 349 350 351 354 355 376 453(448 447 452 802(523 803)) 454(455 456) 460 461 468 469 470 471
        472 516 526 541 543 581 583 586 660 667 691 711(311 312 309 305 457(458 459) 462 463 310 763 313 542 315 241
        242 243 244 245 246 256 595 592 593 594 247 316 941 317 436 435 308 306 362 363 307 364 365 877 878 318 879
        810 882 883 884 885 886 887(888 889)) 762 788 864(865 866 867 868) 873 874 875 876 898 913 914 915 916 917
        918 919 947
    """,
    "G OrderCancelReplaceRequest": """
        1 11! 12 13 15 18 21 22 37 38 40! 41! 44 48 54! 55 58 59 60! 63 64 65 66 70 75 77 78(79 661 736 467 539(524
        525 538 804(545 805)) 80) 99 100 106 107 110 111 114 120 121 126 152 167 168 192 193 200 201 202 203 206 207
        210 211 218 220 221 222 223 224 225 226 227 228 229 231 235 236 239 240 255 348 349 350 351 354 355 376 377
        386(336 625) 388 389 423 427 432 453(448 447 452 802(523 803)) 454(455 456) 460 461 468 469 470 471 472 479
        480 481 494 497 513 516 526 528 529 541 543 544 581 582 583 586 589 590 591 635 640 660 662 663 667 691 696
        697 698 699 701 711(311 312 309 305 457(458 459) 462 463 310 763 313 542 315 241 242 243 244 245 246 256 595
        592 593 594 247 316 941 317 436 435 308 306 362 363 307 364 365 877 878 318 879 810 882 883 884 885 886
        887(888 889)) 761 762 775 788 835 836 837 838 840 841 842 843 844 846 847 848 849 854 864(865 866 867 868)
        873 874 875 876 898 913 914 915 916 917 918 919 947
    """,
    "H OrderStatusRequest": """
        1 11! 22 37 48 54! 55 65 106 107 167 200 201 202 206 207 223 224 225 226 227 228 231 239 240 255 348 349 350
        351 453(448 447 452 802(523 803)) 454(455 456) 460 461 470 471 472 526 541 543 583 660 667 691 711(311 312
        309 305 457(458 459) 462 463 310 763 313 542 315 241 242 243 244 245 246 256 595 592 593 594 247 316 941 317
        436 435 308 306 362 363 307 364 365 877 878 318 879 810 882 883 884 885 886 887(888 889)) 762 788 790
        864(865 866 867 868) 873 874 875 876 898 913 914 915 916 917 918 919 947
    """,
    "j BusinessMessageReject": "45 58 354 355 372! 379 380!",
    "q OrderMassCancelRequest": """
        11! 22 48 54 55 58 60! 65 106 107 167 200 201 202 206 207 223 224 225 226 227 228 231 239 240 241 242 243
        244 245 246 247 255 256 305 306 307 308 309 310 311 312 313 315 316 317 318 336 348 349 350 351 354 355 362
        363 364 365 435 436 454(455 456) 457(458 459) 460 461 462 463 470 471 472 526 530! 541 542 543 592 593 594
        595 625 667 691 762 763 810 864(865 866 867 868) 873 874 875 876 877 878 879 882 883 884 885 886 887(888
        889) 941 947
    """,
    "r OrderMassCancelReport": "11 37! 54 55 58 530! 531! 532 533",
}

FIELDS: Final = """
1 Account text
6 AvgPx price
7 BeginSeqNo seqnum
8 BeginString text
9 BodyLength length
10 CheckSum text
11 ClOrdID text
12 Commission decimal
13 CommType char 1 2 3 4 5 6
14 CumQty qty
15 Currency text
16 EndSeqNo seqnum
17 ExecID text
18 ExecInst words 0 1 2 3 4 5 6 7 8 9 A B C D E F G H I J K L M N O P Q R S U V W X Y Z a b c d e
19 ExecRefID text
21 HandlInst char 1 2 3
22 SecurityIDSource text 1 2 3 4 5 6 7 8 9 A B C D E F G H I J
23 IOIID text
31 LastPx price
32 LastQty qty
34 MsgSeqNum seqnum
35 MsgType text
36 NewSeqNo seqnum
37 OrderID text
38 OrderQty qty
39 OrdStatus char 0 1 2 3 4 6 7 8 9 A B C D E
40 OrdType char 1 2 3 4 6 7 8 9 D E G I J K L M P
41 OrigClOrdID text
43 PossDupFlag flag
44 Price price
45 RefSeqNum seqnum
48 SecurityID text
49 SenderCompID text
50 SenderSubID text
52 SendingTime time
54 Side char 1 2 3 4 5 6 7 8 9 A B C D E F G
55 Symbol text
56 TargetCompID text
57 TargetSubID text
58 Text text
59 TimeInForce char 0 1 2 3 4 5 6 7
60 TransactTime time
63 SettlType char 0 1 2 3 4 5 6 7 8 9
64 SettlDate date
65 SymbolSfx text
66 ListID text
70 AllocID text
75 TradeDate date
77 PositionEffect char C F O R
78 NoAllocs count
79 AllocAccount text
80 AllocQty qty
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
102 CxlRejReason int 0 1 2 3 4 5 6 99
103 OrdRejReason int 0 1 2 3 4 5 6 7 8 9 10 11 13 14 15 99
106 Issuer text
107 SecurityDesc text
108 HeartBtInt int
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
150 ExecType char 0 3 4 5 6 7 8 9 A B C D E F G H I
151 LeavesQty qty
152 CashOrderQty qty
167 SecurityType text AN BA BN CB CD CL CP CS DN GO MF MT PN PS TD ABS BOX CMO CPP FAC FOR FUT IET LQN MBS MIO MPO
    MPP MPT MTN OPT PEF RAN REV STN TAN TBA UST WAR XCN YCD CMBS COFO COFP CORP DINP DUAL EUCD EUCP FADN LOFC MLEG
    NONE PZFJ REPO RVLV TAXA TCAL TECP TERM TINT TIPS TPRN TRAN USTB VRDN YANK BRADY EUSOV ONITE PFAND SPCLA SPCLO
    SPCLT SUPRA SWING TBILL TBOND TNOTE BRIDGE EUCORP STRUCT XLINKD AMENDED BUYSELL DEFLTED EUSUPRA FORWARD MATURED
    REPLACD RETIRED RVLVTRM SECLOAN WITHDRN SECPLEDGE
168 EffectiveTime time
192 OrderQty2 qty
193 SettlDate2 date
200 MaturityMonthYear text
201 PutOrCall int 0 1
202 StrikePrice price
203 CoveredOrUncovered int 0 1
206 OptAttribute char
207 SecurityExchange text
210 MaxShow qty
211 PegOffsetValue decimal
212 XmlDataLen length
213 XmlData data
218 Spread price
220 BenchmarkCurveCurrency text
221 BenchmarkCurveName text
222 BenchmarkCurvePoint text
223 CouponRate decimal
224 CouponPaymentDate date
225 IssueDate date
226 RepurchaseTerm int
227 RepurchaseRate decimal
228 Factor decimal
229 TradeOriginationDate date
231 ContractMultiplier decimal
232 NoStipulations count
233 StipulationType text AMT LOT MAT PPL PPM PPT WAC WAL WAM GEOG PMAX PROD TEXT WALA ISSUE PRICE WHOLE YIELD BGNCON
    COUPON ISSUER LOTVAR MINQTY PIECES RATING SECTOR STRUCT TRDVAR HAIRCUT INSURED MAXSUBS MINDNOM MININCR PAYFREQ
    PROTECT PURPOSE SECTYPE BANKQUAL CURRENCY LOOKBACK MATURITY PXSOURCE SUBSFREQ SUBSLEFT AUTOREINV ISSUESIZE
    PRICEFREQ CUSTOMDATE REDEMPTION RESTRICTED
234 StipulationValue text
235 YieldType text PUT BOOK CALL MARK TRUE CLOSE GROSS WORST ANNUAL CHANGE SIMPLE TENDER ATISSUE CURRENT OPENAVG
    AFTERTAX COMPOUND LASTYEAR MATURITY PROCEEDS TAXEQUIV GOVTEQUIV INFLATION LASTCLOSE LASTMONTH PREVCLOSE
    VALUE1/32 NEXTREFUND SEMIANNUAL AVGMATURITY LASTQUARTER LONGAVGLIFE SHORTAVGLIFE INVERSEFLOATER
236 Yield decimal
239 RepoCollateralSecurityType text
240 RedemptionDate date
241 UnderlyingCouponPaymentDate date
242 UnderlyingIssueDate date
243 UnderlyingRepoCollateralSecurityType text
244 UnderlyingRepurchaseTerm int
245 UnderlyingRepurchaseRate decimal
246 UnderlyingFactor decimal
247 UnderlyingRedemptionDate date
255 CreditRating text
256 UnderlyingCreditRating text
305 UnderlyingSecurityIDSource text
306 UnderlyingIssuer text
307 UnderlyingSecurityDesc text
308 UnderlyingSecurityExchange text
309 UnderlyingSecurityID text
310 UnderlyingSecurityType text
311 UnderlyingSymbol text
312 UnderlyingSymbolSfx text
313 UnderlyingMaturityMonthYear text
315 UnderlyingPutOrCall int
316 UnderlyingStrikePrice price
317 UnderlyingOptAttribute char
318 UnderlyingCurrency text
336 TradingSessionID text
347 MessageEncoding text UTF-8 EUC-JP Shift_JIS ISO-2022-JP
348 EncodedIssuerLen length
349 EncodedIssuer data
350 EncodedSecurityDescLen length
351 EncodedSecurityDesc data
354 EncodedTextLen length
355 EncodedText data
362 EncodedUnderlyingIssuerLen length
363 EncodedUnderlyingIssuer data
364 EncodedUnderlyingSecurityDescLen length
365 EncodedUnderlyingSecurityDesc data
369 LastMsgSeqNumProcessed seqnum
371 RefTagID int
372 RefMsgType text
373 SessionRejectReason int 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 99
376 ComplianceID text
377 SolicitedFlag flag
378 ExecRestatementReason int 0 1 2 3 4 5 6 7 8 9 10 99
379 BusinessRejectRefID text
380 BusinessRejectReason int 0 1 2 3 4 5 6 7
383 MaxMessageSize length
384 NoMsgTypes count
385 MsgDirection char R S
386 NoTradingSessions count
388 DiscretionInst char 0 1 2 3 4 5 6
389 DiscretionOffsetValue decimal
423 PriceType int 1 2 3 4 5 6 7 8 9 10 11
427 GTBookingInst int 0 1 2
432 ExpireDate date
434 CxlRejResponseTo char 1 2
435 UnderlyingCouponRate decimal
436 UnderlyingContractMultiplier decimal
447 PartyIDSource char 1 2 3 4 5 6 7 8 9 A B C D E F G H I
448 PartyID text
452 PartyRole int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 24 25 26 27 28 29 30 31 32 33 34 35 36 37
    38
453 NoPartyIDs count
454 NoSecurityAltID count
455 SecurityAltID text
456 SecurityAltIDSource text
457 NoUnderlyingSecurityAltID count
458 UnderlyingSecurityAltID text
459 UnderlyingSecurityAltIDSource text
460 Product int 1 2 3 4 5 6 7 8 9 10 11 12 13
461 CFICode text
462 UnderlyingProduct int
463 UnderlyingCFICode text
464 TestMessageIndicator flag
467 IndividualAllocID text
468 RoundingDirection char 0 1 2
469 RoundingModulus decimal
470 CountryOfIssue text
471 StateOrProvinceOfIssue text
472 LocaleOfIssue text
479 CommCurrency text
480 CancellationRights char M N O Y
481 MoneyLaunderingStatus char 1 2 3 N Y
494 Designation text
497 FundRenewWaiv char N Y
513 RegistID text
516 OrderPercent decimal
523 PartySubID text
524 NestedPartyID text
525 NestedPartyIDSource char
526 SecondaryClOrdID text
528 OrderCapacity char A G I P R W
529 OrderRestrictions words 1 2 3 4 5 6 7 8 9 A
530 MassCancelRequestType char 1 2 3 4 5 6 7
531 MassCancelResponse char 0 1 2 3 4 5 6 7
532 MassCancelRejectReason text 0 1 2 3 4 5 6 99
533 TotalAffectedOrders int
538 NestedPartyRole int
539 NoNestedPartyIDs count
541 MaturityDate date
542 UnderlyingMaturityDate date
543 InstrRegistry text
544 CashMargin char 1 2 3
545 NestedPartySubID text
553 Username text
554 Password text
581 AccountType int 1 2 3 4 6 7 8
582 CustOrderCapacity int 1 2 3 4
583 ClOrdLinkID text
586 OrigOrdModTime time
589 DayBookingInst char 0 1 2
590 BookingUnit char 0 1 2
591 PreallocMethod char 0 1
592 UnderlyingCountryOfIssue text
593 UnderlyingStateOrProvinceOfIssue text
594 UnderlyingLocaleOfIssue text
595 UnderlyingInstrRegistry text
625 TradingSessionSubID text
627 NoHops count
628 HopCompID text
629 HopSendingTime time
630 HopRefID seqnum
635 ClearingFeeIndicator text 1 2 3 4 5 9 B C E F H I L M
640 Price2 price
660 AcctIDSource int 1 2 3 4 5 99
661 AllocAcctIDSource int
662 BenchmarkPrice price
663 BenchmarkPriceType int
667 ContractSettlMonth text
691 Pool text
696 YieldRedemptionDate date
697 YieldRedemptionPrice price
698 YieldRedemptionPriceType int
699 BenchmarkSecurityID text
701 YieldCalcDate date
711 NoUnderlyings count
736 AllocSettlCurrency text
761 BenchmarkSecurityIDSource text
762 SecuritySubType text
763 UnderlyingSecuritySubType text
775 BookingType int 0 1 2
788 TerminationType int 1 2 3 4
789 NextExpectedMsgSeqNum seqnum
790 OrdStatusReqID text
802 NoPartySubIDs count
803 PartySubIDType int 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26
804 NoNestedPartySubIDs count
805 NestedPartySubIDType int
810 UnderlyingPx price
835 PegMoveType int 0 1
836 PegOffsetType int 0 1 2 3
837 PegLimitType int 0 1 2
838 PegRoundDirection int 1 2
840 PegScope int 1 2 3 4
841 DiscretionMoveType int 0 1
842 DiscretionOffsetType int 0 1 2 3
843 DiscretionLimitType int 0 1 2
844 DiscretionRoundDirection int 1 2
846 DiscretionScope int 1 2 3 4
847 TargetStrategy int 1 2 3
848 TargetStrategyParameters text
849 ParticipationRate decimal
851 LastLiquidityInd int 1 2 3
854 QtyType int 0 1
864 NoEvents count
865 EventType int 1 2 3 4 99
866 EventDate date
867 EventPx price
868 EventText text
873 DatedDate date
874 InterestAccrualDate date
875 CPProgram int 1 2 99
876 CPRegType text
877 UnderlyingCPProgram text
878 UnderlyingCPRegType text
879 UnderlyingQty qty
882 UnderlyingDirtyPrice price
883 UnderlyingEndPrice price
884 UnderlyingStartValue decimal
885 UnderlyingCurrentValue decimal
886 UnderlyingEndValue decimal
887 NoUnderlyingStips count
888 UnderlyingStipType text
889 UnderlyingStipValue text
898 MarginRatio decimal
913 AgreementDesc text
914 AgreementID text
915 AgreementDate date
916 StartDate date
917 EndDate date
918 AgreementCurrency text
919 DeliveryType int 0 1 2 3
941 UnderlyingStrikeCurrency text
947 StrikeCurrency text
"""
